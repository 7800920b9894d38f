"""formulas_xxz.py: U(1) and the spin flip, with trigonometric brackets. It has no explicit form and no closed limit."""

import re
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from heisenrho.generator.checks.exact_matrices import check_poles_cancel
from heisenrho.generator.emit.drafts import Draft, RecursionCode
from heisenrho.generator.emit.modules import recursion_draft
from heisenrho.generator.emit.render import FamilyText, piece, recursion_kernels, site_lists
from heisenrho.generator.families.trigonometric.certificate import TrigonometricPoint, certify
from heisenrho.generator.families.trigonometric.kernels import TrigonometricKernels
from heisenrho.generator.families.trigonometric.model import evaluated_model
from heisenrho.generator.family import Family, Stage
from heisenrho.runtime.circuit.tables import AnisotropicTables, Calibration, Singularities
from heisenrho.runtime.symmetry.strings import strings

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
    opening = "{}, total = {}, components".format(*site_lists(draft.sites)) if draft.sites > 1 else "total = components"
    kernels = recursion_kernels(draft.code, draft.sites, "chain", opening)
    offered = ("accumulate", "apply", "apply_recipe", "kernel", "one_of", "scale")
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


FAMILY = Family(
    name="xxz",
    read=evaluated_model,
    certify=certify,
    labels=strings,
    kernels=TrigonometricKernels,
    fastest_draft=lambda model, sites: recursion_draft(model, sites)._replace(calibration=RUNNING_ERROR_BOUND),
    stages=(Stage("checking that the poles at equal λ cancel", _without_poles),),
    tables=_tables,
    text=_text,
)
