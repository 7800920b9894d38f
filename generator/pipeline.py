"""The stages of the compiler, in order. Each takes a `Model`, which is one set of formulas, and asks its family.

certificate    the functional relations must hold, and the code for ω must agree with its formula
recursion      the model's gates and its recursion, as code that skips what is zero
fastest form   that code, or an explicit formula
own stages     those that the family lists, such as the homogeneous limit and the bound on rounding errors
rendering      the module and its tables, as text
limit table    for the package's own modules: their ρ at λ = 0, in any state of the infinite chain

Past eight sites only the recursion is affordable, and `derive.long_chains` runs its code for the homogeneous chain.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress

from heisenrho.generator.algebra.errors import FormulaError
from heisenrho.generator.certifying import Certifying
from heisenrho.generator.derive.limit_table import derived_table, is_table_of
from heisenrho.generator.emit.drafts import Draft
from heisenrho.generator.emit.family import family_of
from heisenrho.generator.emit.modules import recursion_circuit
from heisenrho.generator.emit.render import render
from heisenrho.generator.formula_files import Formulas, imported_formulas
from heisenrho.generator.model import Model
from heisenrho.runtime.circuit.limit_table import limit_text, parse_limit
from heisenrho.runtime.circuit.tables import Origin
from heisenrho.runtime.support.files import Files
from heisenrho.runtime.support.progress import Report, silent


def derive(model: Model, sites: int, report: Report) -> Draft:
    """The stages between the certificate and the rendering."""
    report(f"n = {sites}: deriving the gates")
    recursion = recursion_circuit(model, sites)
    report(f"n = {sites}: the recursion's gates and exchanges take {recursion.wiring.products:,} products")
    draft = family_of(model).fastest_draft(model, sites)
    for stage in family_of(model).stages:
        report(f"n = {sites}: {stage.words}")
        draft = stage.run(draft)
    return draft


def drafts(
    formulas: Formulas, sizes: Sequence[int], *, verify: bool, by_relations: bool = False, report: Report = silent
) -> list[Draft]:
    """Every stage but the rendering. A fault of the formulas is reported with its place in their file."""
    model, origin = formulas.model, Origin(formulas.digest, is_verified=verify)
    with formulas.source.blamed():
        family_of(model).certify(model, Certifying(sizes, verify, by_relations, report))
        return [derive(model, sites, report)._replace(origin=origin) for sites in sizes]


def generate(
    sizes: Iterable[int],
    formulas: Formulas | None = None,
    *,
    verify: bool = True,
    by_relations: bool = False,
    report: Report = silent,
) -> Files:
    """The files for each n in `sizes`, from our own formulas unless others are given. Nothing is written."""
    made = drafts(formulas or imported_formulas(), list(sizes), verify=verify, by_relations=by_relations, report=report)
    return {name: text for draft in made for name, text in render(draft).items()}


def limit_table(models: Sequence[Model], sites: int, earlier: str, report: Report) -> str:
    """The text of the table that these models share. The earlier text stays, if it still passes their check."""
    report(f"n = {sites}: checking the limit table")
    circuits = [recursion_circuit(model, sites) for model in models]
    with suppress(ValueError, LookupError, TypeError):  # it is missing or damaged
        if all(is_table_of(circuit, parse_limit(earlier)) for circuit in circuits):
            return earlier
    table = derived_table(max(circuits, key=lambda circuit: circuit.size), report)
    if not all(is_table_of(circuit, table) for circuit in circuits):
        raise FormulaError(f"for {sites} sites, the limit λ → 0 is no polynomial of the expected form")
    return limit_text(table)
