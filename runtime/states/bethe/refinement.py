"""Newton's method on balls, for any system of equations. Only the midpoints of the balls count."""

from collections.abc import Callable

import numpy as np
from flint import acb_mat, arb

from heisenrho.runtime.numbers.balls import magnitude, midpoints, working_precision
from heisenrho.runtime.support.status import Unsolved

# Rough unknowns get this many corrections to settle. From there on, each must gain so many bits.
SETTLING_CORRECTIONS, BITS_A_CORRECTION = 30, 20

# From the unknowns to the residuals at flint's working precision, and their Jacobian. In float64 that gains about 45
# bits a correction. A Jacobian of complex balls doubles the bits, and serves where float64 would find it singular.
Linearised = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]


def _corrections(residuals: np.ndarray, jacobian: np.ndarray) -> np.ndarray:
    if jacobian.dtype == object:
        sides = acb_mat(residuals[:, None].tolist())
        return np.array(acb_mat(jacobian.tolist()).mid().solve(sides, algorithm="approx").entries())
    ball, unit = type(residuals[0]), arb(2) ** magnitude(sum(abs(residuals)))  # without which floats would underflow
    in_units = np.linalg.solve(jacobian, (residuals / unit).astype(jacobian.dtype))
    return np.array([ball(each) * unit for each in in_units.tolist()])


class Refinement:
    """The solution near some rough unknowns, which are real or complex balls. `spare_bits` are lost to rounding."""

    def __init__(self, linearised: Linearised, rough: np.ndarray, spare_bits: int) -> None:
        self._linearised, self._spare_bits = linearised, spare_bits
        self._best = 0, rough

    def to(self, bits: int) -> np.ndarray:
        """Exact numbers x within 2^−bits·(1 + |x|) of the solution."""
        known_bits, x = self._best
        if known_bits >= bits or not len(x):
            return x
        with working_precision(bits + self._spare_bits), np.errstate(all="ignore"):
            for _ in range(SETTLING_CORRECTIONS + bits // BITS_A_CORRECTION):
                try:
                    residuals, jacobian = self._linearised(x)
                    corrections = midpoints(_corrections(midpoints(residuals), jacobian))
                except (ZeroDivisionError, ValueError):  # a singular Jacobian, or numbers that are not finite
                    break
                x = midpoints(x - corrections)
                # What is left after a correction is smaller than the correction.
                if sum(abs(corrections) / (1 + abs(x))) < arb(2) ** -bits:
                    self._best = bits, x
                    return x
        raise Unsolved("the Bethe roots of this state could not be refined; they are nearly singular")
