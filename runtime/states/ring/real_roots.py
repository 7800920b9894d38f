"""A ring's real Bethe roots as exact numbers of any accuracy, and as the nodes of the bilinear form."""

import math
from collections.abc import Callable

import numpy as np
from flint import arb

from heisenrho.runtime.numbers.balls import GUARD_BITS, working_precision
from heisenrho.runtime.states.anisotropic.delta import eta_size
from heisenrho.runtime.states.bethe.equations import Counting
from heisenrho.runtime.states.bethe.nodes import BetheState, Nodes
from heisenrho.runtime.states.bethe.refinement import Refinement
from heisenrho.runtime.states.bethe.state import Forms
from heisenrho.runtime.states.forms import StateOmega
from heisenrho.runtime.states.ring.lattice import Lattice
from heisenrho.runtime.states.ring.real_equations import RealEquations


class RealRoots:
    """Of the state with these ascending Bethe numbers. `spin` is −1 if they belong to the spins that are up."""

    def __init__(self, lattice: Lattice, numbers: np.ndarray, spin: int = 1) -> None:
        self.lattice, self._numbers, self._spin, delta = lattice, numbers, spin, lattice.delta
        self._equations = RealEquations(delta, lattice.theta, lattice.counts, numbers + lattice.twist.turns)
        self.rough = self._equations.solve()
        self.least_slope = self._equations.least_slope(self.rough)
        # Without a gap, far tangents near their limit exponentially, and cancel. So do the phases near Δ = −1.
        growth = 6 * eta_size(delta) * np.abs([*self.rough, *lattice.theta]).max() * (delta < 1)
        self._spare_bits = 4 * GUARD_BITS + math.ceil(growth) + 4 * max(0, -math.floor(math.log2(1 + delta)))
        self._spare_bits += int(lattice.exact_theta[-1] - lattice.exact_theta[0]).bit_length()  # for whole periods
        self._refinement = Refinement(self._linearised, np.array(list(map(arb, self.rough.tolist()))), self._spare_bits)

    def _counting(self, u: np.ndarray) -> Counting:
        return Counting(self.lattice.equations(self.lattice.delta), self.lattice.tangents(u))

    def _linearised(self, u: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The residuals of the real equations are i ln(−a)/2."""
        residuals = np.array([-each.imag / 2 for each in self._counting(u).residuals()])
        return residuals, self._equations.jacobian(u.astype(float))

    def refined(self, bits: int) -> np.ndarray:
        """Exact numbers within 2^−bits of the roots."""
        return self._refinement.to(bits + int(np.abs(self.rough).max()).bit_length())

    def _nodes(self, bits: int) -> Nodes:
        u = self.refined(bits)
        with working_precision(bits + self._spare_bits):
            return self._counting(u).nodes()

    def rapidities(self) -> np.ndarray:
        return self.rough + self.lattice.centre

    def waves(self) -> np.ndarray:
        """exp(ip) of each magnon in a homogeneous ring."""
        return self._equations.waves(self.rough)

    def omega(self, is_rational: bool) -> Callable[[int], StateOmega]:
        """From a number of sites to ω."""
        lattice, numbers = self.lattice, self._numbers + self.lattice.twist.half_turns / 2
        is_mirrored = not lattice.twist.radians and np.array_equal(numbers, -numbers[::-1])
        state = BetheState(
            lattice.delta,
            size=len(self.rough),
            counts=tuple(lattice.counts.tolist()),
            nodes=self._nodes,
            spare_bits=self._spare_bits,
            spread=np.ptp(self.rough),
            centre=lattice.centre,
            spin=self._spin,
            is_on_line=True,
            fragile_bits=max(0, -2 * math.frexp(self.least_slope)[1]),
            is_real=is_mirrored and len(lattice.counts) == 1 and lattice.centre == 0,
        )
        is_lowest = np.ptp(numbers) == len(numbers) - 1 and abs(numbers.mean()) < 1
        return Forms(state, is_rational=is_rational, is_tabulated=True, is_leading=is_lowest).omega
