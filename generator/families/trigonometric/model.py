"""Call each formula of a trigonometric model on symbols. What the stages cannot take, they refuse themselves."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import sympy
from sympy import Expr, ImmutableMatrix

from heisenrho.generator.model import DIFFERENCE, OMEGA, OMEGA_PRIME, Model, W, lam_i, lam_j, lam_p, x, y
from heisenrho.generator.reading.source import Source
from heisenrho.runtime.families import family_named
from heisenrho.runtime.symmetry.strings import LETTERS


class OddPart(NamedTuple):
    """The formulas that formulas_field.py adds."""

    dimension: Expr  # at the spin y
    site_factor: ImmutableMatrix  # this and the next at x
    site_denominator: Expr


@dataclass(frozen=True)
class TrigonometricModel(Model):
    """Formulas in brackets [x] = sinh ηx / sinh η. Of SU(2) they keep the rotations about z, and perhaps the flip."""

    omega_prime: sympy.Lambda
    traces: tuple[Expr, ...]  # `trace` for m = 0, 1, ..., at OMEGA and OMEGA_PRIME
    odd_part: OddPart | None = None


def evaluated_model(family: str, names: Mapping[str, Any], source: Source) -> TrigonometricModel:
    return TrigonometricModel(
        family=family,
        omega=sympy.Lambda(DIFFERENCE, names["omega"](DIFFERENCE)),
        omega_prime=sympy.Lambda(DIFFERENCE, names["omega_prime"](DIFFERENCE)),
        R=ImmutableMatrix(names["R"](x)),
        spin=(names["S_z"], names["S_plus"], names["S_minus"]),
        casimir=names["casimir"](x),
        offset=names["offset"](lam_p, lam_i, lam_j),
        threaded=tuple(ImmutableMatrix(names["thread"](sympy.Matrix(letter) * W, y)) for letter in LETTERS.values()),
        denominator=names["denominator"](lam_p, lam_i, lam_j),
        singlet=ImmutableMatrix(names["SINGLET"]),
        traces=tuple(names["trace"](m, x, OMEGA, OMEGA_PRIME) for m in range(family_named(family).most_sites)),
        normalisation=names["normalisation"](x),
        density=names["density"],
        density_matrix=names["density_matrix"],
    )


def model_with_odd_part(family: str, names: Mapping[str, Any], source: Source) -> TrigonometricModel:
    odd_part = OddPart(names["dimension"](y), ImmutableMatrix(names["site_factor"](x)), names["site_denominator"](x))
    return replace(evaluated_model(family, names, source), odd_part=odd_part)
