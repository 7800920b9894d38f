"""Exact matrices from the emitted code, and the relations that hold among them whatever the state and the symmetry.

The code runs modulo a large prime, at seeded rational λ. The values of ω are independent unknowns, so they are random
rationals too. Matrices here are the paper's P[upper, lower] = ρ[lower, upper], as dictionaries without their zeros.
"""

import random
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial, reduce
from itertools import combinations, product
from typing import Any

import numpy as np
from flint import fmpq, nmod
from sympy import ImmutableMatrix

from heisenrho.generator.algebra.errors import FormulaError
from heisenrho.generator.algebra.laurent import PRIME, Laurent
from heisenrho.generator.algebra.polynomials import to_fmpq
from heisenrho.generator.emit.modules import recursion_circuit
from heisenrho.generator.model import Model
from heisenrho.runtime.circuit.circuit import Circuit

Spins = tuple[int, ...]  # +1 for up, −1 for down
Elements = dict[tuple[Spins, Spins], nmod]
Verdicts = Iterator[tuple[str, bool]]  # the name of a relation, and whether one instance of it holds
ONE = nmod(1, PRIME)
FIRST_LENGTH = 4  # of a Laurent series; most limits need no more


class SamplePoint(ABC):
    """λ for some sites, and ω for each pair of them."""

    def __init__(self, sites: int, seed: int) -> None:
        self._random = random.Random(seed)
        self.sites = tuple(range(sites))
        self.lam: dict[int, Any] = {site: self.draw() for site in self.sites}
        self.omega: dict[tuple[int, ...], Any] = {pair: self.draw() for pair in combinations(self.sites, 2)}

    def draw(self) -> fmpq:
        # A wrong identity survives with a chance of about its degree in a million.
        return fmpq(self._random.randrange(-(2**20), 2**20), 524_287)

    def make_omega_smooth(self, functions: Sequence[dict[int, Any]]) -> None:
        """ω(a, b) = Σ f(a) f(b), given five functions f at each site. Whatever else a state has may use them all."""
        self.omega = {(i, j): sum(f[i] * f[j] for f in functions[:3]) for i, j in self.omega}

    def flipped(self) -> "SamplePoint":
        """The state with all spins flipped."""
        return self

    @abstractmethod
    def r_matrix(self, model: Model, i: int, j: int) -> ImmutableMatrix:
        """At the difference of two sites."""

    @abstractmethod
    def components(self, circuit: Circuit, order: Sequence[int], one: Any, sign: int = 1, shift: Any = 0) -> Any:
        """Of the sites in this order, at sign·λ + shift, in the arithmetic of `one`."""


def collect(terms: Iterable[tuple[Spins, Spins, nmod]]) -> Elements:
    total: Elements = defaultdict(partial(nmod, 0, PRIME))
    for upper, lower, value in terms:
        total[upper, lower] += value
    return {spins: value for spins, value in total.items() if value != 0}


class Matrices:
    """Exact matrices from the circuits for n and n − 1 sites."""

    def __init__(self, model: Model, sites: int) -> None:
        self.model = model
        self.circuits = {n: recursion_circuit(model, n) for n in (sites - 1, sites) if n}

    def _elements(self, components: Sequence[nmod], sites: int) -> Elements:
        spins = list(product((1, -1), repeat=sites))
        rows, columns, values = self.circuits[sites].basis.matrix_entries(np.array(components, object))
        return collect((spins[c], spins[r], v) for r, c, v in zip(rows.tolist(), columns.tolist(), values))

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


def symmetries(matrices: Matrices, point: SamplePoint, plain: Elements) -> Verdicts:
    yield "translation", matrices.at(point, point.sites, shift=point.draw()) == plain
    transposed = {(lower, upper): value for (upper, lower), value in plain.items()}
    yield "transposition", matrices.at(point, point.sites, sign=-1) == transposed
    flipped = {(_flip(upper), _flip(lower)): value for (upper, lower), value in plain.items()}
    yield "negating", flipped == (plain if (other := point.flipped()) is point else matrices.at(other, point.sites))
    mirrored = {(upper[::-1], lower[::-1]): value for (upper, lower), value in plain.items()}
    yield "reverse order", matrices.at(point, point.sites[::-1], sign=-1) == mirrored


def intertwining(matrices: Matrices, point: SamplePoint, plain: Elements) -> Verdicts:
    pairs = list(product((1, -1), repeat=2))
    for j in point.sites[:-1]:
        matrix = point.r_matrix(matrices.model, j, j + 1)
        r = {(a, b): to_fmpq(matrix[pairs.index(a), pairs.index(b)]) for a, b in product(pairs, repeat=2)}

        def put(spins: Any, pair: Any, j: int = j) -> Spins:
            return (*spins[:j], *pair, *spins[j + 2 :])

        swapped = matrices.at(point, put(point.sites, (j + 1, j)))
        left = collect(
            (put(upper, pair), put(lower, lower[j : j + 2][::-1]), r[pair, upper[j : j + 2][::-1]] * value)
            for (upper, lower), value in swapped.items()
            for pair in pairs
        )
        right = collect(
            (upper, put(lower, pair), value * r[lower[j : j + 2], pair])
            for (upper, lower), value in plain.items()
            for pair in pairs
        )
        yield "intertwining", left == right


def reduction(matrices: Matrices, point: SamplePoint, plain: Elements) -> Verdicts:
    for end, kept in ((0, slice(1, None)), (-1, slice(-1))):
        traced = collect((up[kept], low[kept], value) for (up, low), value in plain.items() if up[end] == low[end])
        yield "reduction", traced == matrices.at(point, point.sites[kept])


def check_verdicts(verdicts: Verdicts, sites: int) -> None:
    if failed := list(dict.fromkeys(name for name, holds in verdicts if not holds)):
        names = ", ".join(f"the {name} relation" for name in failed)
        raise FormulaError(
            f"the structure is broken: for n = {sites} the formulas break {names}, whatever ω is; "
            "check R, L, the threading and the normalisation against each other"
        )


def check_poles_cancel(model: Model, point: SamplePoint) -> None:
    """As all λ meet, for any smooth state. The tiers rely on that."""
    sites, slopes = len(point.sites), dict(point.lam)
    polynomials = [[point.draw() for _ in range(2 * sites)] for _ in range(5)]

    def place(small: Laurent) -> None:
        point.lam = {site: small * slope for site, slope in slopes.items()}
        point.make_omega_smooth(
            [
                {site: reduce(lambda total, c: total * lam + c, coefficients, small) for site, lam in point.lam.items()}
                for coefficients in polynomials
            ]
        )

    if Matrices(model, sites).limit(point, place) is None:
        raise FormulaError(f"the poles at equal λ do not cancel for {sites} sites; check R, L and the recursion")
