"""The stages of the compiler, in order.

formulas -> gates      the formulas as exact local matrices, in the rational basis of `basis`
gates -> program       the recursion as code, with `wiring` cut down to what is not zero
program -> verify      the paper's relations, checked exactly on that code
relations              on request, the paper's own method supplies the Q of the next two stages
gates -> explicit      for few sites, the explicit formula, which replaces the recursion
gates -> homogeneous   the limit λ -> 0, in closed form
code -> calibrate      the constant in the bound on rounding errors
all -> render          the module and its tables, as text

Past eight sites only the first two stages are affordable, and `limit` runs their code for the homogeneous chain.
"""

from collections.abc import Callable, Iterable
from functools import cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from heisenrho.generator.algebra.su2 import coupling_table, paths
from heisenrho.generator.checks import certificate as verify
from heisenrho.generator.checks.calibration import safety_factors
from heisenrho.generator.derive import homogeneous
from heisenrho.generator.derive.numerators import numerators
from heisenrho.generator.derive.omega import series_of
from heisenrho.generator.emit.explicit import LARGEST_EXPLICIT, example_element, explicit_statements
from heisenrho.generator.emit.program import recursion_program
from heisenrho.generator.emit.render import render
from heisenrho.generator.emit.tables import omega_tables
from heisenrho.generator.model import Model, default_model
from heisenrho.runtime.circuit.circuit import Circuit
from heisenrho.runtime.support.files import Files, import_file, write_files

LARGEST_EXAMPLE = 3
Report = Callable[[str], None]


class Draft(NamedTuple):
    """What the templates need. It can be interpreted even before it has closed forms and a calibration."""

    model: Model
    sites: int
    template: str
    holes: dict[str, Any]
    tables: dict[str, Any]

    def all_holes(self) -> dict[str, Any]:
        sizes = {"sites": self.sites, "size": len(paths(self.sites)), "dimension": 2**self.sites}
        return {"frame": "module.py.jinja", "unused": (), **sizes, **self.holes}

    def all_tables(self) -> dict[str, Any]:
        basis = {"basis": paths(self.sites), "couplings": coupling_table(self.sites)}
        return {"format": 1, **basis, "omega": omega_tables(series_of(self.model)), **self.tables}

    def files(self) -> Files:
        return render(f"rho{self.sites}", self.template, self.all_tables(), **self.all_holes())


def load_circuit(files: Files) -> Circuit:
    with TemporaryDirectory() as folder:
        write_files(files, Path(folder))
        source = next(name for name in files if name.endswith(".py"))
        return import_file(Path(folder, source)).EVALUATOR.circuit


def new_recursion_draft(model: Model, sites: int) -> Draft:
    program = recursion_program(model, sites)
    holes = {"program": program, "cells": 3 * sites**2 + program.levels[0].cells}
    return Draft(model, sites, "recursion.py.jinja", holes, program.tables)


# Not for the longest chains, whose drafts take gigabytes.
recursion_draft = cache(new_recursion_draft)


@cache
def recursion_circuit(model: Model, sites: int) -> Circuit:
    return load_circuit(recursion_draft(model, sites).files())


def derive(model: Model, sites: int, certify: bool, by_relations: bool, report: Report) -> Draft:
    report(f"n = {sites}: deriving the gates")
    draft, circuit = recursion_draft(model, sites), recursion_circuit(model, sites)
    if sites > LARGEST_EXPLICIT:
        report(f"n = {sites}: its gates and exchanges take {circuit.wiring.products:,} products")
    if certify:
        report(f"n = {sites}: checking the functional relations")
        verify.certify(model, [recursion_circuit(model, n) for n in (sites - 1, sites) if n])
    if by_relations:
        report(f"n = {sites}: solving the ansatz from the functional relations")
        verify.certify_same_numerators(model, sites)
    if sites <= LARGEST_EXPLICIT:
        report(f"n = {sites}: writing out the explicit formula")
        example = example_element(sites, partial(numerators, model)) if sites <= LARGEST_EXAMPLE else ()
        holes = {"statements": explicit_statements(sites, partial(numerators, model)), "example": example, "cells": 0}
        draft = Draft(model, sites, "explicit.py.jinja", holes, {})
        circuit = load_circuit(draft.files())
        verify.certify_equal(circuit, recursion_circuit(model, sites))
    report(f"n = {sites}: taking the homogeneous limit")
    forms = homogeneous.closed_forms(model, sites)
    report(f"n = {sites}: calibrating the error bound")
    limit = {"values": homogeneous.rounded(forms), **homogeneous.as_table(forms)}
    return draft._replace(tables={**draft.tables, "safety": safety_factors(model, circuit), "homogeneous": limit})


def generate(
    sizes: Iterable[int],
    model: Model | None = None,
    *,
    certify: bool = True,
    by_relations: bool = False,
    report: Report = lambda stage: None,
) -> Files:
    """The files of rho_n for each n in `sizes`. Nothing is written."""
    model = model or default_model()
    return {name: text for n in sizes for name, text in derive(model, n, certify, by_relations, report).files().items()}
