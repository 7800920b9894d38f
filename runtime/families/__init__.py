"""The families of modules. Nothing outside this package names one; `circuit.family` says what a family is."""

from fractions import Fraction

from heisenrho.runtime.circuit.family import Family
from heisenrho.runtime.families import su2, trigonometric

FAMILIES = {family.name: family for family in (su2.FAMILY, trigonometric.FAMILY)}


def family_for(delta: Fraction | float = 1) -> Family:
    """The cheapest that has this Δ."""
    return su2.FAMILY if delta == 1 else trigonometric.FAMILY


def family_named(name: str) -> Family:
    if name not in FAMILIES:
        raise ImportError(f"this module is of the family {name!r}, which needs a newer heisenrho")
    return FAMILIES[name]
