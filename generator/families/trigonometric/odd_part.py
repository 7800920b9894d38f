"""The operators h_j of formulas_field.py, as gates that each append one site to a string.

The auxiliary space has the levels 0, 1, 2, ..., where S_z is the spin less the level. Only the first derivative in the
spin is wanted, so each number is split into its orders 0 and 1.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache, partial
from typing import Any, NamedTuple

import sympy
from sympy import Expr

from heisenrho.generator.algebra.brackets import Exponentials, bracket, in_exponentials, real_terms
from heisenrho.generator.algebra.errors import FormulaError
from heisenrho.generator.emit.supports import Step
from heisenrho.generator.families.trigonometric.gates import Entry, Label, in_strings
from heisenrho.generator.families.trigonometric.model import TrigonometricModel
from heisenrho.generator.model import x, y
from heisenrho.runtime.symmetry.strings import flipped, is_odd, raised_spins


class Prefix(NamedTuple):
    """The label of a component on the sites that have acted so far."""

    string: str
    level: int
    order: int
    quarter_turns: int  # as for `Label`


class Move(NamedTuple):
    """One term of a site's factor."""

    letter: str
    level: int  # afterwards
    order: int
    function: Exponentials


def start(sites: int) -> Prefix:
    """It has been divided by the brackets of all other sites, each of which is imaginary."""
    return Prefix("", level=0, order=0, quarter_turns=1 - sites)


def _taylor_term(function: Exponentials, order: int) -> Exponentials:
    """In the spin y. The first derivative is multiplied by sinh η/η."""
    return Exponentials.of(
        (exponents._replace(y=0, sinh=exponents.sinh + order), c * Fraction(exponents.y, 2) ** order)
        for exponents, c in function.terms
    )


def _on_level(model: TrigonometricModel, term: Expr, level: int) -> tuple[int, Expr]:
    """What one term of an entry makes of the level to its left: another, times a function of the spin y."""
    assert model.odd_part
    s_z, plus, minus = model.spin
    if term.has(plus):
        return level + 1, term.subs(plus, 1)
    if term.has(minus):
        down_and_up = model.casimir.subs(x, model.odd_part.dimension) - bracket(y - level + sympy.S.Half) ** 2
        return level - 1, term.subs(minus, down_and_up)
    return level, term.subs(s_z, y - level)


@cache
def _moves(model: TrigonometricModel, level: int, is_own_site: bool) -> list[Move]:
    assert model.odd_part
    sums: dict[tuple[str, int, int], Exponentials] = {}
    for letter, entry in in_strings(model.odd_part.site_factor, 1).items():
        for term in sympy.Add.make_args(entry):
            new_level, factor = _on_level(model, term, level)
            if level - new_level != raised_spins(letter):
                raise FormulaError("it must conserve S_z", "site_factor")
            function = in_exponentials(factor.subs(x, 0) if is_own_site else factor, {x: "x", y: "y"})
            for order in (0, 1):
                key = letter, new_level, order
                sums[key] = sums.get(key, Exponentials()) + _taylor_term(function, order)
    return [Move(*key, function) for key, function in sums.items() if real_terms(function, False)]


def _appended(model: TrigonometricModel, sites: int, own: int, source: Prefix) -> Iterator[tuple[Prefix, Exponentials]]:
    """Levels from which the remaining sites cannot return are dropped."""
    position = len(source.string)
    for letter, level, order, function in _moves(model, source.level, position == own):
        if 0 <= level < sites - position and source.order + order <= 1:
            # Beside the letter 1 stands the bracket [u], and beside all others an even function of u.
            turns = source.quarter_turns + (letter == "1" and position != own)
            yield Prefix(source.string + letter, level, source.order + order, turns), function


def _odd_component(string: str) -> tuple[Label, Fraction] | None:
    """The one that this string is part of, and its share."""
    if string == flipped(string):
        return (Label(string), Fraction(1)) if is_odd(string) else None
    if is_odd(string):
        return Label(string), Fraction(1, 2)
    return Label(flipped(string)), Fraction(-((-1) ** string.count("z")), 2)


def _gate(model: TrigonometricModel, sites: int, own: int, source: Prefix) -> dict[Any, tuple[Entry, ...]]:
    results = _appended(model, sites, own, source)
    if len(source.string) < sites - 1:
        return {target: (Entry(function),) for target, function in results}
    shares = ((_odd_component(target.string), function) for target, function in results if target.order == 1)
    return {found[0]: (Entry(function * found[1]),) for found, function in shares if found}


def gates_of(model: TrigonometricModel, sites: int, own: int) -> list[Step]:
    """From `start` to the components of h_j, where j is the position `own`."""
    assert model.odd_part
    if model.odd_part.site_denominator != bracket(x):
        raise FormulaError("the ansatz needs the denominator [u]", "site_denominator")
    return [partial(_gate, model, sites, own)] * sites
