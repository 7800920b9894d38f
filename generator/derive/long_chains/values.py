"""The homogeneous components to any accuracy, as an exact extrapolation from tiny ε, with rounded c_m.

Let the components be below M for |ε| ≤ r, wherever each c_m moves by up to 1. By Cauchy's estimate,
rounding the c_m to 2^−b moves them by less than M/(2^b − 1), and the polynomial in ε² through the
nodes ε_k misses their value at 0 by less than M ∏ ε_k²/(r² − ε_k²).
"""

import random
import time
from collections.abc import Callable
from functools import partial
from math import ceil, isfinite, log2, prod

import numpy as np

from heisenrho.generator.algebra.errors import FormulaError
from heisenrho.generator.algebra.modular import SPARE_BITS, chinese_remainder, common_denominator, primes
from heisenrho.generator.derive.homogeneous import zeta_ring
from heisenrho.generator.derive.long_chains.passes import SPREADS, WIDTH, Passes
from heisenrho.generator.derive.omega import series_of
from heisenrho.generator.derive.series import Series
from heisenrho.generator.model import Model
from heisenrho.runtime.circuit.circuit import Circuit
from heisenrho.runtime.numbers.balls import alternating_zeta, working_precision
from heisenrho.runtime.numbers.residues import PRIME_BITS
from heisenrho.runtime.support import cache
from heisenrho.runtime.support.files import digest
from heisenrho.runtime.support.progress import Report

# More nodes need fewer primes, but not in proportion. These make one pass for each of two threads.
NODES = range(1, 2 * WIDTH + 1)
# For the common denominator, which takes a few.
MOST_EXTRA_PRIMES = 40
SECONDS_BETWEEN_REPORTS = 10


class _Checkpoints:
    """Finished steps of a run, which stay in the cache until the run is complete."""

    def __init__(self, circuit: Circuit) -> None:
        self._prefix = f"checkpoint{circuit.sites}-{digest(repr((circuit.digest, NODES, SPREADS)).encode())}"
        self._names: list[str] = []

    def step(self, label: str, work: Callable[[], np.ndarray]) -> np.ndarray:
        self._names.append(name := f"{self._prefix}-{label}.bin")
        if (data := cache.load(name)) is None:
            cache.save(name, data := work().astype("<i8").tobytes())
        return np.frombuffer(data, "<i8")

    def discard(self) -> None:
        for name in self._names:
            cache.discard(name)


def _rounded_taylor(omega: Series, count: int, bits: int) -> list[int]:
    """The first c_m times 2^bits, each within 1."""
    with working_precision(bits + 64):
        taylor = omega.taylor([alternating_zeta(2 * m + 1) for m in range(count)])
        return [int((c * 2**bits + 0.5).mid().floor().unique_fmpz()) for c in taylor]


def _exact_limit(passes: Passes, taylor: list[int], prime: int) -> np.ndarray:
    """With a node more than the degree needs, which shows that the components are polynomials of that degree."""
    nodes = ceil((passes.degree(len(taylor)) + 2) / WIDTH) * WIDTH
    beyond_degree, limit = passes.interpolate(taylor, range(2, 2 + nodes), prime)
    if beyond_degree.any():
        raise FormulaError(f"the poles at equal λ do not cancel for {passes.circuit.sites} sites")
    return limit


def _check_enough_terms(passes: Passes, count: int) -> None:
    """Later c_m could meet a pole of their order, but drop out of the sum; random values show that they do."""
    sites, prime = passes.circuit.sites, next(primes(PRIME_BITS))
    taylor = random.Random(sites).sample(range(prime), max(count, zeta_ring(sites).nvars()))
    if not np.array_equal(_exact_limit(passes, taylor, prime), _exact_limit(passes, taylor[:count], prime)):
        raise FormulaError(f"the homogeneous limit for {sites} sites needs more than {count} Taylor terms of ω")


def _growth_bits(passes: Passes, omega: Series, count: int) -> np.ndarray:
    """log₂ M, once the first `count` c_m are known to be enough."""
    _check_enough_terms(passes, count)
    bound = passes.bound([abs(c) + 2 for c in _rounded_taylor(omega, count, 0)])
    if not isfinite(bound):
        raise FormulaError(f"the homogeneous limit for {passes.circuit.sites} sites has no bound in float64")
    return np.array([max(0, ceil(log2(bound)))])


def scaled_components(model: Model, circuit: Circuit, bits: int, report: Report) -> list[int]:
    """Integers within 1 of 2^bits times each homogeneous component. `circuit` is the model's.

    Those with an odd number of σ are exact zeros.
    """
    sites, passes, checkpoints = circuit.sites, Passes(circuit), _Checkpoints(circuit)
    omega = series_of(model)
    count = sites - 1  # ζ_a(2n − 3) is the last to occur

    report(f"n = {sites}: checking that the poles cancel, and bounding the error")
    # Each of the two errors is then below a quarter of the last bit.
    rounding_bits = bits + 3 + int(checkpoints.step("growth", lambda: _growth_bits(passes, omega, count))[0])
    node_ratios = prod(k * (sites - 1) / SPREADS[0] for k in NODES) ** 2
    step_bits = ceil((rounding_bits + log2(node_ratios)) / (2 * len(NODES)))
    taylor = _rounded_taylor(omega, count, rounding_bits)
    # This clears the denominators of the c_m and of ε. No component of a density matrix exceeds 1.
    scale = 2 ** (rounding_bits * (sites // 2) + 2 * step_bits * passes.degree(count))

    def extrapolated(prime: int) -> np.ndarray:
        steps = [k * pow(2, -step_bits, prime) % prime for k in NODES]
        return passes.interpolate([c * pow(2, -rounding_bits, prime) % prime for c in taylor], steps, prime)[1]

    least_primes, reported = (scale.bit_length() + SPARE_BITS) // PRIME_BITS + 1, -float("inf")
    known, modulus = np.zeros(len(passes.even), object), 1
    for done, prime in zip(range(least_primes + MOST_EXTRA_PRIMES), primes(PRIME_BITS)):
        if time.monotonic() > reported + SECONDS_BETWEEN_REPORTS:
            report(f"n = {sites}: the homogeneous limit modulo prime {done + 1} of about {least_primes + 3}")
            reported = time.monotonic()
        residues = checkpoints.step(f"{rounding_bits}-{prime}", partial(extrapolated, prime))
        known = chinese_remainder(known, modulus, residues.astype(object) * (scale % prime), prime)
        modulus *= prime
        if common := common_denominator(known, modulus, scale):
            numerators = (known * common + modulus // 2) % modulus - modulus // 2
            components = np.zeros(circuit.size, object)
            components[passes.even] = ((numerators << bits + 1) // (scale * common) + 1) >> 1
            checkpoints.discard()
            return components.tolist()
    raise FormulaError(f"the homogeneous limit for {sites} sites is not a density matrix: a component exceeds 1")
