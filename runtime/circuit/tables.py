"""The tables of a generated module: all that the runtime knows of its model, apart from the module's code.

The generator fills these same records. On disk they are JSON, with the fields' names as keys.
"""

import json
from collections.abc import Mapping, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from heisenrho.runtime import TOO_OLD
from heisenrho.runtime.circuit.wiring import TABLE_KINDS, ScheduledStep, Wiring
from heisenrho.runtime.support import files

FORMAT = 3

Limbs = Sequence[float]  # whose sum is one number


class OmegaSeries(NamedTuple):
    """The coefficients from which ω is evaluated with one number of limbs."""

    acceleration: Sequence[Limbs]  # the weights that make an alternating series converge fast
    asymptotic: Sequence[Limbs]  # of 1, x⁻², x⁻⁴, ...
    imaginary_numerator: Sequence[Limbs]  # with the denominator, ω(it) as a ratio of polynomials in t²
    imaginary_denominator: Sequence[Limbs]


class SeriesTables(NamedTuple):
    """ω(x) = constant + scale · (x² − root²) · Σ (−1)^k 2k/(x² − k²), over the poles k of `Singularities`."""

    constant: Fraction
    scale: Fraction
    root: int
    series: dict[int, OmegaSeries]  # by the number of limbs


class ExpressionTables(NamedTuple):
    """Any other ω. Its formula is in the module's code."""

    arguments: int  # 1 for an even function of the difference, and 2 for a symmetric one of both λ
    parameters: Mapping[str, Sequence[str]]  # each one's name, and what its symbol assumes, such as "positive"
    values: dict[str, str] | None = None  # as rationals, in a module that has them fixed


class AnisotropicTables(NamedTuple):
    """ω and ω′ of the XXZ chain, which the runtime integrates."""

    delta: str | None = None  # as a rational, in a module that has it fixed


class FieldTables(NamedTuple):
    """ω, ω′ and φ of the ground state in a field, which the runtime solves for."""

    delta_and_field: Sequence[str] | None = None  # as rationals, in a module that has them fixed


OmegaTables = SeriesTables | ExpressionTables | AnisotropicTables | FieldTables


class Origin(NamedTuple):
    """Of the formulas from which a module was generated."""

    digest: str
    is_verified: bool  # whether they passed the certificate


class Singularities(NamedTuple):
    """The differences of two λ at which the circuit divides by zero."""

    # A series has a pole at ± each integer from this one on. These are the true poles of ρ.
    first_pole: int | None  # None for an expression, whose poles are found as points come near them
    r_matrix_pole: Fraction  # The R-matrix or its inverse has a pole at ± this, which cancels in ρ.

    @property
    def removable(self) -> tuple[Fraction, ...]:
        """Those at which ρ itself is regular. The denominators D vanish at 0."""
        return -self.r_matrix_pole, Fraction(0), self.r_matrix_pole


class PredictorTerm(NamedTuple):
    """One pair of the recursion, for `tiers.predictor`. The pairs i < j are numbered in lexicographic order."""

    total: int  # the partial sum that this term belongs to
    rest: int  # the partial sum to which the pair is added; sum 0 is the identity
    pair: int
    threaded: Sequence[int]  # the pairs (i, p) and (j, p), for each site p of the rest
    crossed: Sequence[int]  # the pairs that R-matrices exchange afterwards


class Calibration(NamedTuple):
    """The rounding error of ρ is below safety · (the rounding unit) · (the sum of these terms).

    A circuit that is bounded by its own running errors has no terms.
    """

    terms: Sequence[PredictorTerm]
    ground_safety: float
    any_state_safety: float


class Homogeneous(NamedTuple):
    """The components at equal λ, as floats and as polynomials in ζ_a(1), ζ_a(3), ..."""

    values: Sequence[float]
    monomials: Sequence[Sequence[int]]  # the powers in each
    coefficients: Sequence[str]  # for each component, a rational for each monomial; empty for a zero


class LinearForm(NamedTuple):
    """One of a user's own observables."""

    is_complex: bool
    weights: Sequence[tuple[int, str, str]]  # a component, and the real and the imaginary part of its weight


class Tables(NamedTuple):
    family: str
    basis: tuple[Any, ...]  # the labels: coupling paths; or strings, which have no couplings
    couplings: list[list[int]] | None
    omega: OmegaTables
    singularities: Singularities
    wiring: Wiring  # empty for an explicit formula
    calibration: Calibration | None  # None in the generator's drafts, which can only be interpreted
    homogeneous: Homogeneous | None  # only a series has it
    origin: Origin | None  # None in the generator's drafts
    observables: dict[str, LinearForm]
    folder: Path | None = None  # where they were read, if from a file of their own


def _series(constant: str, scale: str, root: int, series: dict[str, Any]) -> SeriesTables:
    by_limbs = {int(limbs): OmegaSeries(**coefficients) for limbs, coefficients in series.items()}
    return SeriesTables(Fraction(constant), Fraction(scale), root, by_limbs)


def _omega(fields: dict[str, Any]) -> OmegaTables:
    if "series" in fields:
        return _series(**fields)
    if "delta_and_field" in fields:
        return FieldTables(**fields)
    return AnisotropicTables(**fields) if "delta" in fields else ExpressionTables(**fields)


def _singularities(first_pole: int | None, r_matrix_pole: str) -> Singularities:
    return Singularities(first_pole, Fraction(r_matrix_pole))


def _wiring(steps: list[str], schedule: list[Any], tables: dict[str, Any]) -> Wiring:
    by_name = {name: TABLE_KINDS[kind](*fields) for name, (kind, *fields) in tables.items()}
    return Wiring([by_name[name] for name in steps], [ScheduledStep(*step) for step in schedule])


def _calibration(terms: list[Any], ground_safety: float, any_state_safety: float) -> Calibration:
    return Calibration([PredictorTerm(*term) for term in terms], ground_safety, any_state_safety)


def parse_tables(text: str) -> Tables:
    data = json.loads(text)
    if data["format"] > FORMAT:
        raise ImportError(f"this module has format {data['format']}, which needs a newer heisenrho")
    if data["format"] < FORMAT:
        raise ImportError(TOO_OLD.format(data["format"]))
    return Tables(
        family=data["family"],
        basis=tuple(path if isinstance(path, str) else tuple(map(tuple, path)) for path in data["basis"]),
        couplings=data["couplings"],
        omega=_omega(data["omega"]),
        singularities=_singularities(**data["singularities"]),
        wiring=_wiring(**data["wiring"]),
        calibration=data["calibration"] and _calibration(**data["calibration"]),
        homogeneous=data["homogeneous"] and Homogeneous(**data["homogeneous"]),
        origin=data["origin"] and Origin(**data["origin"]),
        observables={name: LinearForm(**form) for name, form in data["observables"].items()},
    )


def text_digest(text: str) -> str:
    return files.digest(text.encode())


def load_tables(module_file: str, name: str, *, digest: str) -> Tables:
    """Read the tables that lie beside a generated module, and make sure that they belong to it."""
    path = Path(module_file).with_name(name)
    try:
        text = path.read_text("utf-8")
    except FileNotFoundError:
        raise ImportError(f"{path} is missing; it must stay beside {Path(module_file).name}") from None
    if text_digest(text) != digest:
        raise ImportError(f"{path} does not belong to {Path(module_file).name}; run `heisenrho generate`")
    return parse_tables(text)._replace(folder=path.resolve().parent)
