"""The certificate: the functional relations of the paper's section 2, checked on the emitted code.

`exact_matrices` says how. The values of ω are random, and bound only by what the definition of ω implies.

Only the two recurrent relations involve ω's own values. So the certificate has two parts. The structure, which is
all formulas but ω, must satisfy every relation with the paper's ω. The model's ω must then have the few properties
of the paper's that were used, which `omega` checks on balls. Only that second part can be waived.
"""

from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np
import sympy
from flint import fmpq, fmpq_mpoly_ctx, fmpq_poly

from heisenrho.generator.algebra.errors import FormulaError
from heisenrho.generator.algebra.laurent import Laurent
from heisenrho.generator.algebra.matchings import matchings
from heisenrho.generator.algebra.polynomials import to_fmpq, to_rational
from heisenrho.generator.algebra.su2 import paths
from heisenrho.generator.certifying import Certifying, Check
from heisenrho.generator.checks.exact_matrices import (
    Elements,
    Matrices,
    SamplePoint,
    Verdicts,
    check_verdicts,
    collect,
    intertwining,
    reduction,
    symmetries,
)
from heisenrho.generator.checks.omega import check_code_against_sympy, check_symmetric, obeys_recurrences
from heisenrho.generator.checks.relations import density
from heisenrho.generator.derive.numerators import numerators
from heisenrho.generator.derive.omega import closed_form, omega_of
from heisenrho.generator.derive.series import PAPERS, Series, shifted_sum
from heisenrho.generator.emit.modules import recursion_circuit
from heisenrho.generator.model import Model, x
from heisenrho.runtime.circuit import rational
from heisenrho.runtime.circuit.circuit import Circuit


class RationalPoint(SamplePoint):
    def r_matrix(self, model: Model, i: int, j: int) -> sympy.ImmutableMatrix:
        return model.r_matrix_at(to_rational(self.lam[i] - self.lam[j]))

    def components(self, circuit: Circuit, order: Sequence[int], one: Any, sign: int = 1, shift: Any = 0) -> Any:
        lam = [one * (sign * self.lam[site] + shift) for site in order]
        return rational.at_lam(circuit, lam, lambda i, j: one * self.omega[tuple(sorted((order[i], order[j])))], one)


def _unit(model: Model) -> fmpq:
    """The r in R ∝ x + r·swap. It is 1, unless the formulas measure λ in other units than the paper."""
    ratio = sympy.cancel(x * model.R[1, 2] / model.R[1, 1])
    return to_fmpq(ratio) if ratio.is_Rational and ratio != 0 else fmpq(1)


def _identity(matrices: Matrices, point: SamplePoint, plain: Elements) -> Verdicts:
    all_up = (1,) * len(point.sites)
    expected = dict.fromkeys(product((1, -1), repeat=len(point.sites)), plain.get((all_up, all_up)))
    for side in (0, 1):
        sums = collect((spins[side], (), value) for spins, value in plain.items())
        yield "identity", {spins: value for (spins, _), value in sums.items()} == expected


def _first_recurrence(matrices: Matrices, omega: Series, point: SamplePoint, step: int) -> bool:
    """At λ_1 = λ_2 + step units, with ω(λ_1 − λ_k) following from ω(λ_2 − λ_k)."""
    shift = step * _unit(matrices.model)
    point.omega[0, 1] = omega.at_one
    for k in point.sites[2:]:
        x, total = (point.lam[1] - point.lam[k]) / shift, point.draw()
        point.omega[1, k] = omega.from_sum(x, total)
        point.omega[0, k] = omega.from_sum(x + 1, shifted_sum(x, total))
    shorter = matrices.at(point, point.sites[1:])
    if step == 1:
        expected = collect(
            ((-lower[0], *upper), (-second, second, *lower[1:]), lower[0] * second * value)
            for (upper, lower), value in shorter.items()
            for second in (1, -1)
        )
    else:
        expected = collect(
            ((-second, second, *upper[1:]), (-upper[0], *lower), upper[0] * second * value)
            for (upper, lower), value in shorter.items()
            for second in (1, -1)
        )
    return matrices.limit(point, lambda small: point.lam.update({0: small + point.lam[1] + shift})) == expected


def _second_recurrence(matrices: Matrices, omega: Series, point: SamplePoint, j: int) -> bool:
    """As λ_j -> i∞, where ω(λ_j − λ_k) tends to its limit like λ_j⁻²."""
    others, far_away = point.sites[:j] + point.sites[j + 1 :], omega.asymptotic(1)[0]
    expected = collect(
        ((*upper[:j], spin, *upper[j:]), (*lower[:j], spin, *lower[j:]), value / 2)
        for (upper, lower), value in matrices.at(point, others).items()
        for spin in (1, -1)
    )

    def place(small: Laurent) -> None:
        point.lam[j] = 1 / small
        for k in others:
            point.omega[min(j, k), max(j, k)] = small * small * point.draw() + far_away

    return matrices.limit(point, place) == expected


def _relations(matrices: Matrices, omega: Series, sites: int) -> Verdicts:
    point = RationalPoint(sites, seed=sites)
    plain = matrices.at(point, point.sites)
    for checks in (symmetries, intertwining, _identity, reduction):
        yield from checks(matrices, point, plain)
    for step in (1, -1) if sites > 1 else ():
        yield "first recurrent", _first_recurrence(matrices, omega, RationalPoint(sites, seed=100 + step), step)
    for j in range(sites):
        yield "second recurrent", _second_recurrence(matrices, omega, RationalPoint(sites, seed=200 + j), j)


def _fitting_series(model: Model) -> Series:
    """The multiple of the paper's ω that suits the normalisation: two sites a unit apart are a singlet."""
    # The singlet is (1 − σ1·σ2)/4.
    q = numerators(model, ((1, 2),), [fmpq_poly([_unit(model)]), fmpq_poly([0])]).get(paths(2)[1])
    factor = -1 / (4 * q[0] * PAPERS.at_one) if q else fmpq(1)
    return Series(PAPERS.offset * factor, PAPERS.scale * factor)


def _has_omega_like(model: Model, series: Series) -> bool:
    omega = omega_of(model)
    return omega == series if isinstance(omega, Series) else obeys_recurrences(omega, series)


def check_structure(model: Model, sites: int) -> None:
    """On the code of the recursion. Some relations involve the chain with a site less."""
    # A constant factor in the normalisation is a convention if another ω makes up for it, and a mistake with ours.
    omega = PAPERS if _has_omega_like(model, PAPERS) else _fitting_series(model)
    check_verdicts(_relations(Matrices(model, sites), omega, sites), sites)


def check_ground_state_omega(model: Model) -> None:
    """Once the structure has passed."""
    if _unit(model) != 1 or not _has_omega_like(model, _fitting_series(model)):
        raise FormulaError(
            "R, L and the threading are sound, but this ω does not satisfy the recurrent relations of the infinite "
            "chain's ground state; if it is the ω of another state, pass --no-verify (in Python, verify=False)",
            "omega",
        )


def check_equals_recursion(model: Model, circuit: Circuit) -> None:
    """Another form of the code must agree with the certified one exactly, for real and for imaginary λ."""
    if circuit is (recursion := recursion_circuit(model, circuit.sites)):
        return
    point = RationalPoint(circuit.sites, seed=0)
    lam = list(point.lam.values())
    for s in (1, -1):
        first, second = (
            rational.at_lam(c, lam, lambda i, j: point.omega[i, j], fmpq(1), s) for c in (circuit, recursion)
        )
        if not np.array_equal(first, second):
            raise FormulaError(f"for n = {circuit.sites} the explicit formula differs from the recursion")


def check_second_derivation(model: Model, sites: int) -> None:
    """The paper's own method must give the polynomials Q of the recursion."""
    lam = fmpq_mpoly_ctx.get(("l", sites)).gens()
    for matching in matchings(sites):
        if density.numerators(model, matching, lam) != numerators(model, matching, lam):
            raise FormulaError(f"for n = {sites} the two derivations give different Q for the pairs {matching}")


def certify(model: Model, asked: Certifying) -> None:
    """The structure comes before ω's values, since only if that is sound can a failure be laid on them."""
    check_symmetric(closed_form(model))
    check_code_against_sympy(closed_form(model))
    structure = Check("checking the functional relations", check_structure)
    derivation = Check("solving the ansatz from the functional relations", check_second_derivation)
    asked.at_each_size(model, [structure, derivation] if asked.by_second_derivation else [structure])
    if asked.as_ground_state:
        check_ground_state_omega(model)
