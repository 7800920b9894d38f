"""The certificate: the functional relations of the paper's section 2, checked on the emitted code.

The code runs modulo a large prime, at seeded rational λ. The values of ω are independent unknowns, so
they are random rationals too, bound only by what the definition of ω implies. Matrices here are
the paper's P[upper, lower] = ρ[lower, upper], as dictionaries without their zeros.

Only the two recurrent relations involve ω's own values. So the certificate has two parts. The structure, which is
all formulas but ω, must satisfy every relation with the paper's ω. The model's ω must then have the few properties
of the paper's that were used, which `omega` checks on balls.
"""

import random
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial, reduce
from itertools import combinations, product
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mpoly_ctx, fmpq_poly, nmod

from heisenrho.generator.algebra.errors import FormulaError
from heisenrho.generator.algebra.laurent import PRIME, Laurent
from heisenrho.generator.algebra.matchings import matchings
from heisenrho.generator.algebra.polynomials import to_fmpq, to_rational
from heisenrho.generator.algebra.su2 import paths
from heisenrho.generator.checks.omega import obeys_recurrences
from heisenrho.generator.checks.relations import density
from heisenrho.generator.derive.numerators import numerators
from heisenrho.generator.derive.omega import omega_of
from heisenrho.generator.derive.series import PAPERS, Series, shifted_sum
from heisenrho.generator.emit.modules import recursion_circuit
from heisenrho.generator.model import Model
from heisenrho.runtime.circuit.circuit import Circuit

Spins = tuple[int, ...]  # +1 for up, −1 for down
Elements = dict[tuple[Spins, Spins], nmod]
Verdicts = Iterator[tuple[str, bool]]  # the name of a relation, and whether one instance of it holds
ONE = nmod(1, PRIME)
FIRST_LENGTH = 4  # of a Laurent series; most limits need no more


class SamplePoint:
    """λ for some sites, and ω for each pair of them."""

    def __init__(self, sites: int, seed: int) -> None:
        self._random = random.Random(seed)
        self.sites = tuple(range(sites))
        self.lam: dict[int, Any] = {site: self.draw() for site in self.sites}
        self.omega: dict[tuple[int, ...], Any] = {pair: self.draw() for pair in combinations(self.sites, 2)}

    def draw(self) -> fmpq:
        # A wrong identity survives with a chance of about its degree in a million.
        return fmpq(self._random.randrange(-(2**20), 2**20), 524_287)

    def components(self, circuit: Circuit, order: Sequence[int], one: Any, sign: int = 1, shift: Any = 0) -> Any:
        lam = [one * (sign * self.lam[site] + shift) for site in order]
        return circuit.interpret(lam, lambda i, j: one * self.omega[tuple(sorted((order[i], order[j])))], one)


def _collect(terms: Iterable[tuple[Spins, Spins, nmod]]) -> Elements:
    total: Elements = defaultdict(partial(nmod, 0, PRIME))
    for upper, lower, value in terms:
        total[upper, lower] += value
    return {spins: value for spins, value in total.items() if value != 0}


class _Matrices:
    """Exact matrices from the circuits for n and n − 1 sites."""

    def __init__(self, model: Model, omega: Series, circuits: Sequence[Circuit]) -> None:
        self.model, self.omega = model, omega
        self.circuits = {circuit.sites: circuit for circuit in circuits}

    def _elements(self, components: Sequence[nmod], sites: int) -> Elements:
        spins = list(product((1, -1), repeat=sites))
        rows, columns, values = self.circuits[sites].basis.matrix_entries(np.array(components, object))
        return _collect((spins[c], spins[r], v) for r, c, v in zip(rows.tolist(), columns.tolist(), values))

    def at(self, point: SamplePoint, order: Sequence[int], **changes: Any) -> Elements:
        if not order:
            return {((), ()): ONE}
        return self._elements(point.components(self.circuits[len(order)], order, ONE, **changes), len(order))

    def limit(self, point: SamplePoint, place: Callable[[Laurent], None]) -> Elements | None:
        """The matrix as ε -> 0, after `place` has put ε into the point; None if it diverges."""
        sites, length = len(point.sites), FIRST_LENGTH
        while True:
            place(Laurent.term(1, 1, length))
            series = point.components(self.circuits[sites], point.sites, Laurent.term(1, 0, length))
            if all(component.reaches_constant() for component in series):
                limits = [component.limit() for component in series]
                return None if any(value is None for value in limits) else self._elements(limits, sites)
            length = 1 - min(component.order for component in series)


def _flip(spins: Spins) -> Spins:
    return tuple(-spin for spin in spins)


def _symmetries(matrices: _Matrices, point: SamplePoint, plain: Elements) -> Verdicts:
    yield "translation", matrices.at(point, point.sites, shift=point.draw()) == plain
    transposed = {(lower, upper): value for (upper, lower), value in plain.items()}
    yield "transposition", matrices.at(point, point.sites, sign=-1) == transposed
    yield ("negating", {(_flip(upper), _flip(lower)): value for (upper, lower), value in plain.items()} == plain)
    mirrored = {(upper[::-1], lower[::-1]): value for (upper, lower), value in plain.items()}
    yield "reverse order", matrices.at(point, point.sites[::-1], sign=-1) == mirrored


def _intertwining(matrices: _Matrices, point: SamplePoint, plain: Elements) -> Verdicts:
    pairs = list(product((1, -1), repeat=2))
    for j in point.sites[:-1]:
        matrix = matrices.model.r_matrix_at(to_rational(point.lam[j] - point.lam[j + 1]))
        r = {(a, b): to_fmpq(matrix[pairs.index(a), pairs.index(b)]) for a, b in product(pairs, repeat=2)}

        def put(spins: Any, pair: Any, j: int = j) -> Spins:
            return (*spins[:j], *pair, *spins[j + 2 :])

        swapped = matrices.at(point, put(point.sites, (j + 1, j)))
        left = _collect(
            (put(upper, pair), put(lower, lower[j : j + 2][::-1]), r[pair, upper[j : j + 2][::-1]] * value)
            for (upper, lower), value in swapped.items()
            for pair in pairs
        )
        right = _collect(
            (upper, put(lower, pair), value * r[lower[j : j + 2], pair])
            for (upper, lower), value in plain.items()
            for pair in pairs
        )
        yield "intertwining", left == right


def _sums(matrices: _Matrices, point: SamplePoint, plain: Elements) -> Verdicts:
    all_up = (1,) * len(point.sites)
    expected = dict.fromkeys(product((1, -1), repeat=len(point.sites)), plain.get((all_up, all_up)))
    for side in (0, 1):
        sums = _collect((spins[side], (), value) for spins, value in plain.items())
        yield "identity", {spins: value for (spins, _), value in sums.items()} == expected
    for end, kept in ((0, slice(1, None)), (-1, slice(-1))):
        traced = _collect((up[kept], low[kept], value) for (up, low), value in plain.items() if up[end] == low[end])
        yield "reduction", traced == matrices.at(point, point.sites[kept])


def _first_recurrence(matrices: _Matrices, point: SamplePoint, step: int) -> bool:
    """At λ_1 = λ_2 + step, with ω(λ_1 − λ_k) following from ω(λ_2 − λ_k)."""
    omega = matrices.omega
    point.omega[0, 1] = omega.at_one
    for k in point.sites[2:]:
        x, total = step * (point.lam[1] - point.lam[k]), point.draw()
        point.omega[1, k] = omega.from_sum(x, total)
        point.omega[0, k] = omega.from_sum(x + 1, shifted_sum(x, total))
    shorter = matrices.at(point, point.sites[1:])
    if step == 1:
        expected = _collect(
            ((-lower[0], *upper), (-second, second, *lower[1:]), lower[0] * second * value)
            for (upper, lower), value in shorter.items()
            for second in (1, -1)
        )
    else:
        expected = _collect(
            ((-second, second, *upper[1:]), (-upper[0], *lower), upper[0] * second * value)
            for (upper, lower), value in shorter.items()
            for second in (1, -1)
        )
    return matrices.limit(point, lambda small: point.lam.update({0: small + point.lam[1] + step})) == expected


def _second_recurrence(matrices: _Matrices, point: SamplePoint, j: int) -> bool:
    """As λ_j -> i∞, where ω(λ_j − λ_k) tends to its limit like λ_j⁻²."""
    others, far_away = point.sites[:j] + point.sites[j + 1 :], matrices.omega.asymptotic(1)[0]
    expected = _collect(
        ((*upper[:j], spin, *upper[j:]), (*lower[:j], spin, *lower[j:]), value / 2)
        for (upper, lower), value in matrices.at(point, others).items()
        for spin in (1, -1)
    )

    def place(small: Laurent) -> None:
        point.lam[j] = 1 / small
        for k in others:
            point.omega[min(j, k), max(j, k)] = small * small * point.draw() + far_away

    return matrices.limit(point, place) == expected


def _relations(matrices: _Matrices, sites: int) -> Verdicts:
    point = SamplePoint(sites, seed=sites)
    plain = matrices.at(point, point.sites)
    for checks in (_symmetries, _intertwining, _sums):
        yield from checks(matrices, point, plain)
    for step in (1, -1) if sites > 1 else ():
        yield "first recurrent", _first_recurrence(matrices, SamplePoint(sites, seed=100 + step), step)
    for j in range(sites):
        yield "second recurrent", _second_recurrence(matrices, SamplePoint(sites, seed=200 + j), j)


def _fitting_series(model: Model) -> Series:
    """The multiple of the paper's ω that suits the normalisation: two sites at a difference of 1 are a singlet."""
    # The singlet is (1 − σ1·σ2)/4.
    q = numerators(model, ((1, 2),), [fmpq_poly([1]), fmpq_poly([0])]).get(paths(2)[1])
    factor = -1 / (4 * q[0] * PAPERS.at_one) if q else fmpq(1)
    return Series(PAPERS.offset * factor, PAPERS.scale * factor)


def _has_ground_state_omega(model: Model) -> bool:
    omega, series = omega_of(model), _fitting_series(model)
    return omega == series if isinstance(omega, Series) else obeys_recurrences(omega, series)


def check_structure(model: Model, sites: int) -> None:
    """On the code of the recursion. Some relations involve the chain with a site less."""
    # Another normalisation is right only if ω makes up for it.
    omega = _fitting_series(model) if _has_ground_state_omega(model) else PAPERS
    matrices = _Matrices(model, omega, [recursion_circuit(model, n) for n in (sites - 1, sites) if n])
    if failed := list(dict.fromkeys(name for name, holds in _relations(matrices, sites) if not holds)):
        names = ", ".join(f"the {name} relation" for name in failed)
        raise FormulaError(
            f"the structure is broken: for n = {sites} the formulas break {names}, whatever ω is; "
            "check R, L, the threading and the normalisation against each other"
        )


def check_ground_state_omega(model: Model) -> None:
    """Once the structure has passed."""
    if not _has_ground_state_omega(model):
        raise FormulaError(
            "R, L and the threading are sound, but this ω does not satisfy the recurrent relations of the infinite "
            "chain's ground state; if it is the ω of another state, pass --no-verify (in Python, verify=False)",
            "omega",
        )


def check_poles_cancel(model: Model, sites: int) -> None:
    """At equal λ, for any symmetric ω. The tiers rely on that. For a series, its closed forms show it."""
    if isinstance(omega_of(model), Series):
        return
    point = SamplePoint(sites, seed=300)
    slopes = dict(point.lam)
    coefficients = [[point.draw() for _ in range(2 * sites)] for _ in range(3)]

    def place(small: Laurent) -> None:
        point.lam = {site: small * slope for site, slope in slopes.items()}
        # ω(a, b) = Σ f(a) f(b), for some polynomials f
        values = {
            site: [reduce(lambda total, c: total * lam + c, f, small) for f in coefficients]
            for site, lam in point.lam.items()
        }
        point.omega = {(i, j): sum(a * b for a, b in zip(values[i], values[j])) for i, j in point.omega}

    if _Matrices(model, PAPERS, [recursion_circuit(model, sites)]).limit(point, place) is None:
        raise FormulaError(f"the poles at equal λ do not cancel for {sites} sites; check R, L and the recursion")


def check_equals_recursion(model: Model, circuit: Circuit) -> None:
    """Another form of the code must agree with the certified one exactly, for real and for imaginary λ."""
    if circuit is (recursion := recursion_circuit(model, circuit.sites)):
        return
    point = SamplePoint(circuit.sites, seed=0)
    lam = list(point.lam.values())
    for s in (1, -1):
        first, second = (c.interpret(lam, lambda i, j: point.omega[i, j], fmpq(1), s) for c in (circuit, recursion))
        if not np.array_equal(first, second):
            raise FormulaError(f"for n = {circuit.sites} the explicit formula differs from the recursion")


def check_second_derivation(model: Model, sites: int) -> None:
    """The paper's own method must give the polynomials Q of the recursion."""
    lam = fmpq_mpoly_ctx.get(("l", sites)).gens()
    for matching in matchings(sites):
        if density.numerators(model, matching, lam) != numerators(model, matching, lam):
            raise FormulaError(f"for n = {sites} the two derivations give different Q for the pairs {matching}")
