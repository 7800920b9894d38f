"""Tier 4: the circuit, interpreted on balls, at whatever precision the point needs."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
from flint import acb

from heisenrho.runtime.circuit.circuit import Circuit
from heisenrho.runtime.circuit.tables import Singularities
from heisenrho.runtime.numbers.balls import Exact, working_precision
from heisenrho.runtime.states.forms import StateOmega
from heisenrho.runtime.tiers.approach import enclose_by_approach
from heisenrho.runtime.tiers.cauchy import enclose_by_cauchy


def exact_pole_sites(lam: Sequence[Exact], singularities: Singularities, first_site: int = 1) -> list[tuple[int, int]]:
    """The pairs of sites that put this point on a pole of the ground state."""
    if singularities.first_pole is None:
        return []
    pairs = combinations(enumerate(lam, first_site), 2)
    return [(i, j) for (i, a), (j, b) in pairs if a.less(b).pole_distance(singularities.first_pole) == 0]


def enclose(circuit: Circuit, omega: StateOmega, lam: Sequence[Exact], bits: int) -> list[acb] | None:
    """Balls of radius about 2^−bits around the components; None on a true pole."""
    if omega.partner or omega.seam:
        parts = [enclose(circuit, each, lam, bits) for each in omega.pure_states()]
        if any(part is None for part in parts):
            return None
        with working_precision(2 * bits):
            mean, seam = np.array(parts).sum(axis=0) / len(parts), omega.seam
            return (circuit.basis.turned(mean, seam.sites_after, seam.phase()) if seam else mean).tolist()
    if omega.series is None:
        return enclose_by_approach(circuit, omega, lam, bits)
    return None if exact_pole_sites(lam, circuit.singularities) else enclose_by_cauchy(circuit, omega.series, lam, bits)
