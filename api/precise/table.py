"""The reference table of the homogeneous chain, and the checks that each row must pass."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import mpmath
import numpy as np
from flint import arb

from heisenrho import ops
from heisenrho._modules.lookup import basis
from heisenrho.precise.batch import exact_batch
from heisenrho.precise.entanglement import spectrum
from heisenrho.precise.homogeneous import homogeneous_components
from heisenrho.precise.linear import element, expect
from heisenrho.precise.proving import GUARD_BITS
from heisenrho.runtime.numbers.balls import working_precision
from heisenrho.runtime.support.arguments import whole_number

# Entropies are sums over the spectrum, in which no term cancels another.
GUARD_DIGITS = 3


class Row(NamedTuple):
    sites: int
    correlator: Any  # ⟨S^z_1 S^z_n⟩
    emptiness: Any
    entropy: Any  # in bits
    renyi_entropy: Any  # −log₂ tr ρ²
    failed_checks: list[str]


def _reduces(sites: int, end: int, bits: int) -> bool:
    """Whether tracing out this site gives, within 2^−bits, the components that were derived on their own for n − 1."""
    with working_precision(2 * bits + GUARD_BITS):
        longer, shorter = (np.array(homogeneous_components(n, bits + 4), object) for n in (sites, sites - 1))
        differences = basis(sites).traced(longer, set(range(sites)) - {end}) - shorter
        return all(abs(difference) < arb(2) ** -bits for difference in differences)


def _checks(sites: int, eigenvalues: np.ndarray, emptiness: Any, digits: int) -> Iterator[tuple[str, bool]]:
    tolerance = mpmath.mpf(10) ** -digits
    yield "the trace is 1", abs(sum(eigenvalues) - 1) < tolerance
    yield "the spectrum is positive", eigenvalues[-1] > 0
    yield "the least eigenvalue is P(n)", abs(eigenvalues[-1] / emptiness - 1) < tolerance
    for end in (0, sites - 1) if sites > 1 else ():
        # As accurately as the least eigenvalue has to be known.
        yield f"tracing out site {end + 1} gives n − 1", _reduces(sites, end, -mpmath.mag(tolerance * emptiness))


def check_table_size(sites: int, digits: int) -> None:
    """Refuse now what the last row would refuse."""
    exact_batch(None, sites, whole_number(digits, "digits") + GUARD_DIGITS, None)


def table_row(sites: int, digits: int) -> Row:
    working = digits + GUARD_DIGITS
    eigenvalues, emptiness = spectrum(n=sites, digits=working), element("+" * sites, "+" * sites, digits=working)
    correlator = expect(ops.z(1) * ops.z(sites), digits=working)
    with working_precision(GUARD_BITS), mpmath.workdps(working + sites):  # the lock serves both
        failed = [name for name, holds in _checks(sites, eigenvalues, emptiness, digits) if not holds]
        entropy = -sum(p * mpmath.log(p, 2) for p in eigenvalues)
        return Row(sites, correlator, emptiness, entropy, -mpmath.log(sum(eigenvalues**2), 2), failed)
