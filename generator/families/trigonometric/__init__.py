"""The two families with trigonometric brackets. They have no explicit form and no closed limit.

formulas_xxz.py has U(1) and the spin flip, and formulas_field.py has U(1) alone.
"""

import re
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from heisenrho.generator.checks.exact_matrices import check_poles_cancel
from heisenrho.generator.emit.drafts import Draft, RecursionCode
from heisenrho.generator.emit.family import Family, FamilyText, Stage
from heisenrho.generator.emit.modules import recursion_draft
from heisenrho.generator.emit.render import piece, recursion_kernels, site_lists
from heisenrho.generator.families.trigonometric.certificate import TrigonometricPoint, certify, certify_structure
from heisenrho.generator.families.trigonometric.kernels import TrigonometricKernels
from heisenrho.generator.families.trigonometric.model import evaluated_model, model_with_odd_part
from heisenrho.runtime.circuit.tables import AnisotropicTables, Calibration, FieldTables, Singularities
from heisenrho.runtime.symmetry.strings import even_strings, strings

# The circuit bounds its own errors. The margin is for low limbs, which are rounded again at each step.
RUNNING_ERROR_BOUND = Calibration(terms=[], ground_safety=4, any_state_safety=4)


def _without_poles(draft: Draft) -> Draft:
    check_poles_cancel(draft.model, TrigonometricPoint(draft.sites, seed=300))
    return draft


def _tables(draft: Draft, values: Mapping[str, Fraction] | None) -> dict[str, Any]:
    return {
        "couplings": None,
        "omega": AnisotropicTables(None if values is None else str(values["delta"])),
        "singularities": Singularities(first_pole=None, r_matrix_pole=Fraction(1)),
    }


def _text(draft: Draft) -> FamilyText:
    assert isinstance(draft.code, RecursionCode)
    names_sites = any("p1" in line for line in draft.code.body)
    opening = "{}, total = {}, components".format(*site_lists(draft.sites)) if names_sites else "total = components"
    kernels = recursion_kernels(draft.code, draft.sites, "chain", opening)
    offered = ("accumulate", "apply", "apply_recipe", "kernel", "one_of", "scale", "settle")
    return FamilyText(
        chain="XXZ",
        symmetry="U(1)",
        basis="the string BASIS[k] of 1, σ^z and σ^±, plus any image of it under the spin flip",
        spin="σ^z",
        method=piece("anisotropic.txt.jinja"),
        imports=", ".join(name for name in offered if re.search(rf"\b{name}\b", kernels)),
        kernels=kernels,
        cells=draft.code.cells,
        omega_code="# The runtime integrates ω and ω′. The generator has compared them with those of the formulas.",
        omega_arguments="ball_omega=None",
        parameters=["delta"],
    )


def _text_in_field(draft: Draft) -> FamilyText:
    text = _text(draft)
    return text._replace(
        basis=f"{text.basis},\nor minus that image if σ⁻ comes first",
        spin="σ^z, counting one less if the flip negates it,",
        method=f"{text.method}\n{piece('field.txt.jinja')}",
        omega_code="# The runtime has ω, ω′ and φ of the ground state in a field.",
        parameters=["delta", "field"],
    )


def _tables_in_field(draft: Draft, values: Mapping[str, Fraction] | None) -> dict[str, Any]:
    fixed = None if values is None else (str(values["delta"]), str(values["field"]))
    return _tables(draft, values) | {"omega": FieldTables(fixed)}


WITH_FLIP = Family(
    name="xxz",
    read=evaluated_model,
    certify=certify,
    labels=even_strings,
    kernels=TrigonometricKernels,
    fastest_draft=lambda model, sites: recursion_draft(model, sites)._replace(calibration=RUNNING_ERROR_BOUND),
    stages=(Stage("checking that the poles at equal λ cancel", _without_poles),),
    tables=_tables,
    text=_text,
)
WITHOUT_FLIP = replace(
    WITH_FLIP,
    name="field",
    read=model_with_odd_part,
    certify=certify_structure,
    labels=strings,
    tables=_tables_in_field,
    text=_text_in_field,
)
