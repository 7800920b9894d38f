"""The tables of a module."""

from fractions import Fraction
from typing import Any

from heisenrho.generator.derive.omega import Series, acceleration
from heisenrho.runtime.numbers.constants import split

# For each limb. Where the runtime starts to use the series, at |x| = 16 for each limb, its last term is below rounding.
ASYMPTOTIC_TERMS = 13


def _series(omega: Series, limbs: int) -> dict[str, list[tuple[float, ...]]]:
    numerator, denominator = omega.imaginary_ratio(limbs)
    series = {
        "acceleration": acceleration(limbs),
        "asymptotic": omega.asymptotic(ASYMPTOTIC_TERMS * limbs),
        "imaginary_numerator": numerator,
        "imaginary_denominator": denominator,
    }
    return {name: [split(Fraction(int(c.p), int(c.q)), limbs) for c in values] for name, values in series.items()}


def omega_tables(omega: Series) -> dict[str, Any]:
    return {"at_one": str(omega.at_one), "scale": str(omega.scale), **_series(omega, 2), "wide": _series(omega, 3)}
