"""formulas.py, and users' files that are laid over it: SU(2), with rational brackets."""

from functools import partial

from heisenrho.generator.algebra.su2 import paths
from heisenrho.generator.checks.calibration import calibrate
from heisenrho.generator.checks.exact_matrices import check_poles_cancel
from heisenrho.generator.derive.homogeneous import homogeneous_table
from heisenrho.generator.derive.numerators import numerators
from heisenrho.generator.derive.omega import omega_of
from heisenrho.generator.derive.series import Series
from heisenrho.generator.emit.drafts import Draft, ExplicitCode
from heisenrho.generator.emit.explicit import LARGEST_EXPLICIT, example_element, explicit_statements
from heisenrho.generator.emit.family import Family, Stage
from heisenrho.generator.emit.modules import circuit_of, recursion_draft
from heisenrho.generator.families.su2.certificate import RationalPoint, certify, check_equals_recursion
from heisenrho.generator.families.su2.kernels import RationalKernels
from heisenrho.generator.families.su2.tables import model_tables
from heisenrho.generator.families.su2.text import family_text
from heisenrho.generator.model import Model
from heisenrho.generator.reading.evaluation import evaluated_model

LARGEST_EXAMPLE = 3


def _fastest_draft(model: Model, sites: int) -> Draft:
    """The explicit formula for few sites, and otherwise the recursion."""
    if sites > LARGEST_EXPLICIT:
        return recursion_draft(model, sites)
    of_model = partial(numerators, model)
    example = example_element(sites, of_model) if sites <= LARGEST_EXAMPLE else ()
    return Draft(model, sites, ExplicitCode(explicit_statements(sites, of_model), example))


def _equal_to_recursion(draft: Draft) -> Draft:
    check_equals_recursion(draft.model, circuit_of(draft))
    return draft


def _with_limit(draft: Draft) -> Draft:
    if not isinstance(omega_of(draft.model), Series):  # whose closed forms show it
        check_poles_cancel(draft.model, RationalPoint(draft.sites, seed=300))
    return draft._replace(homogeneous=homogeneous_table(draft.model, draft.sites))


def _calibrated(draft: Draft) -> Draft:
    return draft._replace(calibration=calibrate(draft.model, circuit_of(draft)))


FAMILY = Family(
    name="rho",
    read=evaluated_model,
    certify=certify,
    labels=paths,
    kernels=RationalKernels,
    fastest_draft=_fastest_draft,
    stages=(
        Stage("writing the fastest form", _equal_to_recursion),
        Stage("taking the homogeneous limit", _with_limit),
        Stage("calibrating the error bound", _calibrated),
    ),
    tables=model_tables,
    text=family_text,
)
