"""The families of modules. Nothing outside this package names one; `circuit.family` says what a family is."""

import copyreg
from fractions import Fraction

from heisenrho.runtime.circuit.family import Family
from heisenrho.runtime.families import su2, trigonometric

FAMILIES = {family.name: family for family in (su2.FAMILY, trigonometric.WITH_FLIP, trigonometric.WITHOUT_FLIP)}


def family_for(delta: Fraction | float = 1, has_flip: bool = True) -> Family:
    """The cheapest for a state at this Δ. With the flip, one at Δ = 1 must have all rotations too."""
    if not has_flip:
        return trigonometric.WITHOUT_FLIP
    return su2.FAMILY if delta == 1 else trigonometric.WITH_FLIP


def family_named(name: str) -> Family:
    if name not in FAMILIES:
        raise ImportError(f"this module is of the family {name!r}, which needs a newer heisenrho")
    return FAMILIES[name]


copyreg.pickle(Family, lambda family: (family_named, (family.name,)))
