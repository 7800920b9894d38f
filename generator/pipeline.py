"""The stages of the compiler, in order. Each takes a `Model`, which is one set of formulas.

recursion      the model's gates and its recursion, as code that skips what is zero
checks         the paper's relations, exactly, on that code; on request, the paper's own derivation too
fastest form   for few sites the explicit formula, which must equal the recursion
homogeneous    the limit λ -> 0, in closed form
calibration    the bound on rounding errors
rendering      the module and its tables, as text

Past eight sites only the first stage is affordable, and `derive.limit` runs its code for the homogeneous chain.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from heisenrho.generator.checks.calibration import calibrate
from heisenrho.generator.checks.certificate import check_equals_recursion, check_relations, check_second_derivation
from heisenrho.generator.derive.homogeneous import homogeneous_table
from heisenrho.generator.emit.drafts import Draft
from heisenrho.generator.emit.modules import circuit_of, fastest_draft, recursion_circuit
from heisenrho.generator.emit.render import render
from heisenrho.generator.model import Model, default_model
from heisenrho.runtime.support.files import Files
from heisenrho.runtime.support.progress import Report, silent


class Check(NamedTuple):
    stage: str
    run: Callable[[Model, int], None]  # raises FormulaError


CERTIFICATE = Check("checking the functional relations", check_relations)
SECOND_DERIVATION = Check("solving the ansatz from the functional relations", check_second_derivation)


def derive(model: Model, sites: int, checks: Sequence[Check], report: Report) -> Draft:
    """Every stage but the rendering."""
    report(f"n = {sites}: deriving the gates")
    recursion = recursion_circuit(model, sites)
    report(f"n = {sites}: the recursion's gates and exchanges take {recursion.wiring.products:,} products")

    for check in checks:
        report(f"n = {sites}: {check.stage}")
        check.run(model, sites)

    report(f"n = {sites}: writing the fastest form")
    draft = fastest_draft(model, sites)
    circuit = circuit_of(draft)
    check_equals_recursion(model, circuit)

    report(f"n = {sites}: taking the homogeneous limit")
    homogeneous = homogeneous_table(model, sites)

    report(f"n = {sites}: calibrating the error bound")
    return draft._replace(homogeneous=homogeneous, calibration=calibrate(model, circuit))


def chosen_checks(certify: bool, by_relations: bool = False) -> list[Check]:
    return [CERTIFICATE] * certify + [SECOND_DERIVATION] * by_relations


def generate(
    sizes: Iterable[int],
    model: Model | None = None,
    *,
    certify: bool = True,
    by_relations: bool = False,
    report: Report = silent,
) -> Files:
    """The files of rho_n for each n in `sizes`, for our own model unless another is given. Nothing is written."""
    model, checks = model or default_model(), chosen_checks(certify, by_relations)
    return {name: text for n in sizes for name, text in render(derive(model, n, checks, report)).items()}
