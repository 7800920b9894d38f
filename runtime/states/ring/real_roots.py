"""A ring's real Bethe roots as exact numbers of any accuracy, and as the nodes of the bilinear form."""

import math
from collections.abc import Callable, Iterator

import numpy as np
from flint import acb, arb, arb_mat

from heisenrho.runtime.numbers.balls import GUARD_BITS, magnitude, working_precision
from heisenrho.runtime.states.anisotropic.brackets import Brackets
from heisenrho.runtime.states.anisotropic.delta import eta_size
from heisenrho.runtime.states.bethe.balls import LEAST_GAIN_BITS, MOST_INVERTED, coupling, inverse_of
from heisenrho.runtime.states.bethe.form import norm
from heisenrho.runtime.states.bethe.nodes import BetheState, Nodes
from heisenrho.runtime.states.bethe.state import Forms
from heisenrho.runtime.states.forms import StateOmega
from heisenrho.runtime.states.ring.lattice import Lattice
from heisenrho.runtime.states.ring.real_equations import Equations, NotConverged

MOST_POOR_ROUNDS = 6


def _rows_of_brackets(brackets: Brackets, u: list[arb]) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """For each k, S and C of u_k − u_l with l < k."""
    sinh, cosh = (np.array(values) for values in zip(*map(brackets.on_axis, u)))
    for k in range(len(u)):
        yield sinh[k] * cosh[:k] - cosh[k] * sinh[:k], cosh[k] * cosh[:k] + (brackets.sigma * sinh[k]) * sinh[:k]


def _angle(sine: arb, cosine: arb) -> arb:
    return arb.atan2(sine.mid(), cosine.mid())


class RealRoots:
    """Of the state with these ascending Bethe numbers. `spin` is −1 if they belong to the spins that are up."""

    def __init__(self, lattice: Lattice, numbers: np.ndarray, spin: int = 1) -> None:
        self.lattice, self.delta, self._numbers, self._spin = lattice, lattice.delta, numbers.tolist(), spin
        self.theta, self.counts, delta = lattice.exact_theta, lattice.counts, lattice.delta
        equations = Equations(delta, lattice.theta, self.counts, numbers + lattice.twist.turns)
        self.rough = equations.solve()
        self._half_momenta, gaudin = equations.half_momenta(self.rough), equations.gaudin(self.rough)
        self.least_slope = np.abs(gaudin.diagonal()).min()  # which vanishes as a root goes to infinity
        inverse = np.linalg.pinv(gaudin) if self.least_slope == 0 else np.linalg.inv(gaudin)
        self.rough_inverse = (inverse + inverse.T) / 2
        self._known_bits, self._known = 0, list(map(arb, self.rough.tolist()))
        # Without a gap, S and C grow exponentially, and cancel in those of a difference. So do the phases near Δ = −1.
        growth = 6 * eta_size(delta) * np.abs([*self.rough, *lattice.theta]).max() * (delta < 1)
        self.spare_bits = 4 * GUARD_BITS + math.ceil(growth) + 4 * max(0, -math.floor(math.log2(1 + delta)))
        self.spare_bits += int(self.theta[-1] - self.theta[0]).bit_length()  # which whole periods take

    def _residuals(self, brackets: Brackets, u: list[arb]) -> list[arb]:
        """They are small, so each φ is needed only modulo π."""
        sums = np.array([-arb.pi() * number - self.lattice.twist.ball() / 2 for number in self._numbers])
        for k, (sinh, cosh) in enumerate(_rows_of_brackets(brackets, u)):
            for theta, count in zip(self.theta, self.counts.tolist()):
                own_sinh, own_cosh = brackets.on_axis(u[k] - theta)
                sums[k] += count * _angle((brackets.delta + 1) * own_sinh, own_cosh)
            phases = np.array(list(map(_angle, brackets.delta * sinh, cosh)), object)
            sums[k], sums[:k] = sums[k] - phases.sum(), sums[:k] + phases
        return [total - arb.pi() * round(float(total) / math.pi) for total in sums]

    def refined(self, bits: int) -> list[arb]:
        """Exact numbers within about 2^−bits of the roots."""
        u, inverse, poor_rounds = self._known, arb_mat(self.rough_inverse.tolist()), 0
        with working_precision(bits + self.spare_bits):
            brackets = Brackets(self.delta)
            scale = arb(2) if self.delta == 1 else 2 * (brackets.sinh_eta / brackets.eta).real
            while self._known_bits < bits:
                if len(u) <= MOST_INVERTED or poor_rounds:
                    inverse = inverse_of(arb_mat(self._gaudin(u).tolist()).mid())
                steps = (inverse * arb_mat([[scale * each] for each in self._residuals(brackets, u)])).entries()
                u = [(root - step).mid() for root, step in zip(u, steps)]
                if poor_rounds > MOST_POOR_ROUNDS or not all(root.is_finite() for root in u):
                    raise NotConverged
                # What is left after a step is smaller than the step.
                reached = -magnitude(sum(abs(step.mid()) for step in steps) + arb(2) ** -(bits + 1))
                poor_rounds += reached < min(bits, self._known_bits + LEAST_GAIN_BITS)
                self._known_bits, self._known = reached, u
        return u

    def _gaudin(self, u: list[arb]) -> np.ndarray:
        """The Jacobian of the Bethe equations, times 2 sinh η/η. It is G of `form`."""
        brackets, matrix = Brackets(self.delta), np.zeros((len(u), len(u)), object)
        for k, (sinh, _) in enumerate(_rows_of_brackets(brackets, u)):
            matrix[k, :k] = matrix[:k, k] = 2 * brackets.delta / (1 + sinh * sinh)
        for k, root in enumerate(u):
            sines = (brackets.on_axis(root - theta)[0] for theta in self.theta)
            drive = sum(count * brackets.g / (1 + brackets.g * s * s) for count, s in zip(self.counts.tolist(), sines))
            matrix[k, k] = drive - matrix[k].sum()
        return matrix

    def _nodes(self, bits: int) -> Nodes:
        u = self.refined(bits)
        with working_precision(bits + self.spare_bits):
            brackets, at = Brackets(self.delta), coupling(self.delta)
            tangents = [brackets.tangent(acb(-0.5, root)) for root in u]
            diagonal = self._gaudin(u).diagonal()
            weights = [((entry - 2 * at.delta) / norm(at, x)).mid() for entry, x in zip(diagonal, tangents)]
            return Nodes(tangents, weights, self.lattice.sources(brackets), self.lattice.twist.phase().mid())

    def rapidities(self) -> np.ndarray:
        return self.rough + self.lattice.centre

    def waves(self) -> np.ndarray:
        """exp(ip) of each magnon in a homogeneous ring."""
        return -np.exp(-2j * self._half_momenta)

    def omega(self, is_rational: bool) -> Callable[[int], StateOmega]:
        """From a number of sites to ω."""
        lattice, numbers = self.lattice, np.array(self._numbers) + self.lattice.twist.half_turns / 2
        is_mirrored = not lattice.twist.radians and np.array_equal(numbers, -numbers[::-1])
        state = BetheState(
            self.delta,
            size=len(self.rough),
            counts=tuple(self.counts.tolist()),
            nodes=self._nodes,
            spare_bits=self.spare_bits,
            spread=np.ptp(self.rough),
            centre=lattice.centre,
            spin=self._spin,
            is_on_line=True,
            fragile_bits=max(0, -2 * math.frexp(self.least_slope)[1]),
            is_real=is_mirrored and len(self.counts) == 1 and lattice.centre == 0,
        )
        is_lowest = np.ptp(numbers) == len(numbers) - 1 and abs(numbers.mean()) < 1
        return Forms(state, is_rational=is_rational, is_tabulated=True, is_leading=is_lowest).omega
