"""The calls of `heisenrho`, to any number of significant digits, which ball arithmetic proves.

Results are mpmath numbers, or numpy arrays of them. `lam` may also hold text such as "1/3" or "0.1j",
fractions and mpmath numbers, which are all taken exactly. Results print their digits, and keep them in arithmetic.
mpmath's functions, such as `mpmath.log`, round to `mpmath.mp.dps` digits.
"""

from heisenrho.precise.entanglement import (
    concurrence,
    discord,
    entanglement_of_formation,
    entropy,
    mutual_information,
    negativity,
    spectrum,
)
from heisenrho.precise.free_energy import thermodynamics
from heisenrho.precise.linear import density_matrix, element, expect, generating_function, omega

__all__ = [
    "concurrence",
    "density_matrix",
    "discord",
    "element",
    "entanglement_of_formation",
    "entropy",
    "expect",
    "generating_function",
    "mutual_information",
    "negativity",
    "omega",
    "spectrum",
    "thermodynamics",
]
