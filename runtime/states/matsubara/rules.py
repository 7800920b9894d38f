"""A *rule* is a rational function that stands in for the Fermi function, for real |x| up to 2^octave:

    1/(1 + eˣ) ≈ 1/2 − Σ_k r_k (1/(x − iz_k) + 1/(x + iz_k)).

The first z are Matsubara's π, 3π, 5π, …, with r = 1. The others spread out geometrically. The rule interpolates
tanh(x/2)/(4x) = Σ r/(x² + z²) at Zolotarev's points, which make the error nearly even.
"""

import json
import math
from functools import cache, lru_cache
from importlib.resources import files

import numpy as np
from flint import acb, acb_poly, arb, arb_poly

from heisenrho.runtime.numbers.balls import GUARD_BITS, midpoints, working_precision
from heisenrho.runtime.numbers.lanes import MOST_LIMBS
from heisenrho.runtime.numbers.rowwise import BITS_A_LIMB, Constants, balls_of, constants_of, limbs_of_balls
from heisenrho.runtime.support.status import Unsolved

# The rule that serves float64 results, and the larger one that checks it.
USUAL_BITS, FINE_BITS = 62, 86
# Those two are a generated table, in two limbs.
TABLE_FILE, TABLE_OCTAVES, TABLE_LIMBS = "matsubara.json", range(2, 19), 2
# With more, a state takes many minutes.
MOST_PAIRS = 400
# What the polynomials lose, for each pair of poles.
BITS_A_PAIR = 8


def _periods(largest: float, bits: int) -> tuple[arb, arb]:
    """Two numbers in the ratio of Zolotarev's quarter periods K′ and K. The poles below z = bits/4 are exact."""
    exact_up_to = arb(bits) / 4
    diagonal = (exact_up_to**2 + largest**2).sqrt()
    return (exact_up_to / diagonal).agm(), (largest / diagonal).agm()


def _zolotarev_points(largest: float, bits: int, count: int) -> list[arb]:
    """Multiples of Jacobi's sd at equal steps, above 0 and up to `largest`."""
    across, along = _periods(largest, bits)
    thetas = (acb(k / (2 * count)).modular_theta(acb(0, across / along)) for k in range(1, count + 1))
    places = [float((theta[0] / theta[2]).real) for theta in thetas]
    return [arb(largest * place / places[-1]) for place in places]


def _wanted(x: arb) -> arb:
    return (x / 2).tanh() / (4 * x)


def _interpolant(points: list[arb]) -> tuple[arb_poly, arb_poly]:
    """Its numerator and its denominator in x², from Thiele's continued fraction."""
    squares, terms = np.array(points) ** 2, np.array([1 / _wanted(x) for x in points])
    for k in range(1, len(points)):
        terms[k:] = midpoints((squares[k:] - squares[k - 1]) / (terms[k:] - terms[k - 1]))
    numerator, denominator = arb_poly([1]), arb_poly([terms[-1]])
    for square, term in zip(squares[-2::-1], terms[-2::-1]):
        numerator, denominator = denominator, denominator * term + numerator * arb_poly([-square, 1])
    return numerator, denominator


def derived_rule(octave: int, bits: int) -> np.ndarray:
    """z and r of each pair of poles in turn. Its error is below 2^−bits between all its points of interpolation."""
    largest = 2.0**octave
    with working_precision(64):
        across, along = _periods(largest, bits)
        size = math.ceil(bits * math.log(2) / (2 * math.pi) * float(along / across))  # by Zolotarev's estimate
    while size <= MOST_PAIRS:
        with working_precision(64):
            points = _zolotarev_points(largest, bits, 4 * size)
        with working_precision(precision := 2 * bits + BITS_A_PAIR * size):
            top, bottom = _interpolant(points[::2])
            error = max(abs(2 * x * (top(x * x) / bottom(x * x) - _wanted(x))).mid() for x in points[1::2])
            if (reached := -float(error.log()) / math.log(2)) >= bits:
                small = arb(2) ** -(bits + 2 * BITS_A_LIMB + GUARD_BITS)
                poles = acb_poly(list(midpoints(bottom.coeffs()))).roots(tol=small, maxprec=4 * precision)
                squares, slope = sorted(-pole.real.mid() for pole in poles), bottom.derivative()
                return midpoints(
                    [each for square in squares for each in (square.sqrt(), top(-square) / slope(-square))]
                )
        size = math.ceil(size * bits / reached)
    raise Unsolved(f"that many digits at so low a temperature need more than {2 * MOST_PAIRS} nodes")


def table_text() -> str:
    """What `TABLE_FILE` holds."""
    with working_precision(MOST_LIMBS * BITS_A_LIMB):
        keys = ((octave, bits) for octave in TABLE_OCTAVES for bits in (USUAL_BITS, FINE_BITS))
        rules = {"{} {}".format(*key): limbs_of_balls(derived_rule(*key), TABLE_LIMBS).tolist() for key in keys}
    return json.dumps(rules, separators=(",", ":")).replace("]],", "]],\n") + "\n"


@cache
def _table() -> dict[str, list[list[float]]]:
    return json.loads(files("heisenrho.generated").joinpath(TABLE_FILE).read_bytes())


@lru_cache(128)
def rule_for(octave: int, bits: int) -> Constants:
    with working_precision(2 * MOST_LIMBS * BITS_A_LIMB):
        stored = _table().get(f"{octave} {bits}")
        return constants_of(balls_of(np.array(stored)) if stored else derived_rule(octave, bits))


def pairs_of(rule: Constants) -> int:
    return len(rule.balls) // 2
