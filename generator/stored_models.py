"""A user's model as plain data, for the `formulas.json` of its folder: what the formulas give, and none of their text.

An expression is a list [head, arguments...], such as ["Pow", "x", 2]. Heads and names are looked up in the tables
below, so nothing that is stored is ever run.
"""

from collections.abc import Mapping
from typing import Any

import sympy

from heisenrho.generator.derive.omega import omega_of
from heisenrho.generator.derive.series import Series
from heisenrho.generator.emit.ball_code import CONSTANTS, IN_GAMMA, METHODS
from heisenrho.generator.model import DIFFERENCE, FIRST, SECOND, Model, W, lam_i, lam_j, lam_p, x, y
from heisenrho.generator.stored_recursions import restored_recursion, stored_recursion

_EXPRESSIONS = ("R", "casimir", "offset", "denominator", "singlet", "normalisation")
_SPIN = sympy.symbols("S_z S_plus S_minus", commutative=False)
# All that the stages accept: in ω, once its sums are closed, and in the other formulas.
_ATOMS = (x, y, lam_p, lam_i, lam_j, W, *_SPIN, DIFFERENCE, FIRST, SECOND, sympy.oo, *CONSTANTS)
_ARITHMETIC = (sympy.Add, sympy.Mul, sympy.Pow, sympy.Rational, sympy.Sum)
_FUNCTIONS = (*METHODS, *IN_GAMMA, sympy.polygamma, sympy.harmonic)
_CONTAINERS = (sympy.Tuple, sympy.Lambda, sympy.ImmutableMatrix)
_BY_NAME = {str(atom): atom for atom in _ATOMS}
_HEADS = {head.__name__: head for head in (*_ARITHMETIC, *_FUNCTIONS, *_CONTAINERS)}


def _stored(part: sympy.Basic) -> Any:
    if part in _ATOMS:
        return str(part)
    if part.is_Symbol:  # a parameter, or the index of the series
        return ["Symbol", part.name, dict(sorted(part.assumptions0.items()))]
    if part.is_Rational:
        return int(part) if part.is_Integer else ["Rational", int(part.p), int(part.q)]
    head = next(kind for kind in type(part).__mro__ if kind in _HEADS.values())
    return [head.__name__, *map(_stored, part.args)]


def _restored(data: Any) -> sympy.Basic:
    """No text gets through to a head, as sympy would evaluate it."""
    match data:
        case int():
            return sympy.Integer(data)
        case str():
            return _BY_NAME[data]
        case ["Symbol", str(name), assumptions]:
            return sympy.Symbol(name, **assumptions)
    head, *arguments = data
    return _HEADS[head](*map(_restored, arguments))


def _omega(model: Model) -> sympy.Lambda:
    """As it was compiled. The terms of a sum in the file may hold any function, even one of the user's own."""
    omega = omega_of(model)
    if isinstance(omega, Series):
        return sympy.Lambda(DIFFERENCE, omega.as_sum(DIFFERENCE))
    return sympy.Lambda(omega.arguments, omega.formula)


def stored_model(model: Model, most_sites: int) -> dict[str, Any]:
    """Of a model that has passed the stages."""
    threaded = sympy.Tuple(*model.threaded).xreplace(dict(zip(model.spin, _SPIN)))
    return {
        "omega": _stored(_omega(model)),
        **{name: _stored(getattr(model, name)) for name in _EXPRESSIONS},
        "threaded": _stored(threaded),
        "recursion": stored_recursion(model, most_sites),
    }


def restored_model(data: Mapping[str, Any], family: str) -> Model:
    return Model(
        family=family,
        omega=_restored(data["omega"]),
        **{name: _restored(data[name]) for name in _EXPRESSIONS},
        spin=_SPIN,
        threaded=tuple(_restored(data["threaded"])),
        density=None,
        density_matrix=restored_recursion(data["recursion"]),
    )
