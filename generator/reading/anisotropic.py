"""Call each formula of formulas_xxz.py on symbols. What the stages cannot take, they refuse themselves."""

from collections.abc import Mapping
from typing import Any

import sympy
from sympy import ImmutableMatrix

from heisenrho.generator.model import DIFFERENCE, OMEGA, OMEGA_PRIME, AnisotropicModel, W, lam_i, lam_j, lam_p, x, y
from heisenrho.runtime.circuit.anisotropic import MOST_SITES
from heisenrho.runtime.symmetry.strings import LETTERS


def evaluated_anisotropic_model(names: Mapping[str, Any]) -> AnisotropicModel:
    return AnisotropicModel(
        omega=sympy.Lambda(DIFFERENCE, names["omega"](DIFFERENCE)),
        omega_prime=sympy.Lambda(DIFFERENCE, names["omega_prime"](DIFFERENCE)),
        R=ImmutableMatrix(names["R"](x)),
        spin=(names["S_z"], names["S_plus"], names["S_minus"]),
        casimir=names["casimir"](x),
        offset=names["offset"](lam_p, lam_i, lam_j),
        threaded=tuple(ImmutableMatrix(names["thread"](sympy.Matrix(letter) * W, y)) for letter in LETTERS.values()),
        denominator=names["denominator"](lam_p, lam_i, lam_j),
        singlet=ImmutableMatrix(names["SINGLET"]),
        traces=tuple(names["trace"](m, x, OMEGA, OMEGA_PRIME) for m in range(MOST_SITES)),
        normalisation=names["normalisation"](x),
        density=names["density"],
        density_matrix=names["density_matrix"],
    )
