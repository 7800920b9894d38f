"""The Trotter steps t_k: minus the zeros of the Bessel polynomial y_N.

Their sum is 1, and their other odd power sums vanish up to 2N − 1. So ∏ (y − t)/(y + t) is the Padé approximant of
exp(−2/y), and its error falls faster than geometrically with N. Equal steps would converge only as 1/N².
"""

import math
from functools import cache, lru_cache
from itertools import count as counting

import numpy as np
from flint import acb, acb_poly

from heisenrho.runtime.numbers.balls import GUARD_BITS, working_precision

# What evaluating a polynomial with zeros like these loses, for each of them.
BITS_A_ZERO = 3


def steps_needed(delta: float, temperature: float, bits: float) -> int:
    """The least even N at which the approximant of exp(z) errs by 2^−bits, where T·z is about the largest energy."""
    log_z = math.log(max(abs(delta), (1 + abs(delta)) / 2) / temperature)

    def log_error(n: int) -> float:
        return (2 * n + 1) * log_z + 2 * math.lgamma(n + 1) - math.lgamma(2 * n + 1) - math.lgamma(2 * n + 2)

    return next(n for n in counting(2, 2) if log_error(n) < -bits * math.log(2))


@cache
def rough_steps(count: int) -> np.ndarray:
    """In float64. The coefficients would not give them, but the polynomial's differential equation does."""
    order = count + 0.5
    phases = 1j * np.pi * (np.arange(count) - (count - 1) / 2) / order
    z = 0.8 * np.exp(phases)
    for _ in range(30):  # Olver's curve, on which the zeros of the Bessel function K lie at large order
        root = np.sqrt(1 + z * z)
        z -= (root + np.log(z / (1 + root)) - phases) * z / root
    steps = 1 / (order * z)
    for _ in range(6):  # Σ_l 1/(t_k − t_l) = 1/t_k² − 1/t_k
        inverse_gaps = 1 / (steps[:, None] - steps + np.diag(np.full(count, np.inf)))
        jacobian = inverse_gaps**2 - np.diag((inverse_gaps**2).sum(axis=1) + steps**-2 - 2 * steps**-3)
        steps -= np.linalg.solve(jacobian, inverse_gaps.sum(axis=1) + 1 / steps - steps**-2)
    return steps


@lru_cache(64)
def exact_steps(count: int, bits: int) -> list[acb]:
    """Exact numbers with that many correct bits."""
    bessel = [math.perm(count + k, 2 * k) // math.factorial(k) * 2 ** (count - k) for k in range(count + 1)]
    steps, correct_bits = list(map(acb, rough_steps(count).tolist())), 40
    with working_precision(bits + BITS_A_ZERO * count + GUARD_BITS):
        polynomial = acb_poly([(-1) ** k * coefficient for k, coefficient in enumerate(bessel)])
        slope = polynomial.derivative()
        while correct_bits < bits:
            steps = [(step - polynomial(step).mid() / slope(step).mid()).mid() for step in steps]
            correct_bits = 2 * correct_bits - GUARD_BITS
    return steps
