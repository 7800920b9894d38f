"""The stages of the compiler, in order. Each takes a `Model`, which is one set of formulas.

checks         ω must be even, and its code must agree with sympy; the paper's relations must hold;
               on request, the paper's own derivation too
recursion      the model's gates and its recursion, as code that skips what is zero
fastest form   for few sites the explicit formula, which must equal the recursion
homogeneous    the limit λ -> 0, in closed form if ω is a series like the paper's
calibration    the bound on rounding errors
rendering      the module and its tables, as text

An anisotropic model has its own checks. It has no explicit form and no closed limit, and needs no calibration.

Past eight sites only the recursion is affordable, and `derive.limit` runs its code for the homogeneous chain.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from heisenrho.generator.checks import anisotropic
from heisenrho.generator.checks.calibration import calibrate
from heisenrho.generator.checks.certificate import (
    check_equals_recursion,
    check_ground_state_omega,
    check_poles_cancel,
    check_second_derivation,
    check_structure,
)
from heisenrho.generator.checks.omega import check_code_against_sympy, check_symmetric
from heisenrho.generator.derive.homogeneous import homogeneous_table
from heisenrho.generator.derive.omega import closed_form
from heisenrho.generator.emit.drafts import Draft
from heisenrho.generator.emit.modules import circuit_of, fastest_draft, recursion_circuit
from heisenrho.generator.emit.render import render
from heisenrho.generator.model import AnisotropicModel, Model
from heisenrho.generator.reading.files import Formulas, imported_formulas
from heisenrho.runtime.circuit.tables import Calibration, Origin
from heisenrho.runtime.support.files import Files
from heisenrho.runtime.support.progress import Report, silent


class Check(NamedTuple):
    stage: str
    run: Callable[[Model, int], None]  # raises FormulaError


STRUCTURE = Check("checking the functional relations", check_structure)
ANISOTROPIC_STRUCTURE = Check("checking the functional relations of the XXZ chain", anisotropic.check_structure)
SECOND_DERIVATION = Check("solving the ansatz from the functional relations", check_second_derivation)
# With fewer sites no R-matrix acts, and nothing is threaded.
LEAST_TELLING_SITES = 3
# An anisotropic circuit bounds its own errors. The margin is for low limbs, which are rounded again at each step.
RUNNING_ERROR_BOUND = Calibration(terms=[], ground_safety=4, any_state_safety=4)


def verify(model: Model, sizes: Iterable[int], checks: Sequence[Check], report: Report) -> None:
    """The structure comes first, since only if that is sound can a failure be laid on ω."""
    for sites in sorted({*sizes, LEAST_TELLING_SITES}):
        for check in checks:
            report(f"n = {sites}: {check.stage}")
            check.run(model, sites)


def unchecked_anisotropic_draft(model: Model, sites: int) -> Draft:
    return fastest_draft(model, sites)._replace(calibration=RUNNING_ERROR_BOUND)


def derive(model: Model, sites: int, report: Report) -> Draft:
    """The stages from the recursion to the calibration."""
    report(f"n = {sites}: deriving the gates")
    recursion = recursion_circuit(model, sites)
    report(f"n = {sites}: the recursion's gates and exchanges take {recursion.wiring.products:,} products")
    if isinstance(model, AnisotropicModel):
        report(f"n = {sites}: checking that the poles at equal λ cancel")
        anisotropic.check_poles_cancel(model, sites)
        return unchecked_anisotropic_draft(model, sites)

    report(f"n = {sites}: writing the fastest form")
    draft = fastest_draft(model, sites)
    circuit = circuit_of(draft)
    check_equals_recursion(model, circuit)

    report(f"n = {sites}: taking the homogeneous limit")
    check_poles_cancel(model, sites)
    homogeneous = homogeneous_table(model, sites)

    report(f"n = {sites}: calibrating the error bound")
    return draft._replace(homogeneous=homogeneous, calibration=calibrate(model, circuit))


def drafts(
    formulas: Formulas, sizes: Sequence[int], *, certify: bool, by_relations: bool = False, report: Report = silent
) -> list[Draft]:
    """Every stage but the rendering. A fault of the formulas is reported with its place in their file."""
    model, origin = formulas.model, Origin(formulas.digest, is_verified=certify)
    with formulas.source.blamed():
        if isinstance(model, AnisotropicModel):
            verify(model, sizes, [ANISOTROPIC_STRUCTURE] * certify, report)
            anisotropic.check_runtime_omegas(model)
        else:
            check_symmetric(closed_form(model))
            check_code_against_sympy(closed_form(model))
            verify(model, sizes, [STRUCTURE] * certify + [SECOND_DERIVATION] * by_relations, report)
            if certify:
                check_ground_state_omega(model)
        return [derive(model, sites, report)._replace(origin=origin) for sites in sizes]


def generate(
    sizes: Iterable[int],
    formulas: Formulas | None = None,
    *,
    certify: bool = True,
    by_relations: bool = False,
    report: Report = silent,
) -> Files:
    """The files for each n in `sizes`, from our own formulas unless others are given. Nothing is written."""
    made = drafts(
        formulas or imported_formulas(), list(sizes), certify=certify, by_relations=by_relations, report=report
    )
    return {name: text for draft in made for name, text in render(draft).items()}
