"""A ring's Bethe roots as exact numbers of any accuracy, and the matrices of the bilinear form on balls."""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from flint import arb, arb_mat, fmpq

from heisenrho.runtime.numbers.balls import GUARD_BITS, magnitude, working_precision
from heisenrho.runtime.states.anisotropic.brackets import Brackets
from heisenrho.runtime.states.anisotropic.delta import eta_size
from heisenrho.runtime.states.bethe.equations import NOT_CONVERGED, Equations

# Up to this many roots the Gaudin matrix is inverted on balls. With more, the inverse in float64 is used over and over.
MOST_INVERTED = 128
# Each use of that gains about 45 bits; fewer than this means that it will not do.
LEAST_GAIN_BITS, MOST_POOR_ROUNDS = 10, 6


def inverse_of(matrix: arb_mat) -> arb_mat:
    """Of a symmetric matrix, with exact and symmetric entries."""
    inverse = matrix.solve(matrix**0, algorithm="approx")
    return ((inverse + inverse.transpose()) / 2).mid()


def _rows_of_brackets(brackets: Brackets, u: list[arb]) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """For each k, S and C of u_k − u_l with l < k."""
    sinh, cosh = (np.array(values) for values in zip(*map(brackets.on_axis, u)))
    for k in range(len(u)):
        yield sinh[k] * cosh[:k] - cosh[k] * sinh[:k], cosh[k] * cosh[:k] + (brackets.sigma * sinh[k]) * sinh[:k]


def _mirrored(lower_rows: list[list[arb]], sign: int) -> list[list[arb]]:
    """The symmetric or antisymmetric matrix with these entries below a diagonal of zeros."""
    rows = [[*row, arb(0)] for row in lower_rows]
    return [row + [sign * below[k] for below in rows[k + 1 :]] for k, row in enumerate(rows)]


def _angle(sine: arb, cosine: arb) -> arb:
    return arb.atan2(sine.mid(), cosine.mid())


class Roots:
    """θ and u are measured from `centre`, so that a common offset costs no accuracy."""

    def __init__(self, delta: Fraction, theta: np.ndarray, numbers: np.ndarray) -> None:
        self.delta, self.centre, self._numbers = delta, float(np.median(theta)), numbers.tolist()
        distinct, self.counts = np.unique(theta, return_counts=True)
        self.theta = [fmpq(*t.as_integer_ratio()) - fmpq(*self.centre.as_integer_ratio()) for t in distinct.tolist()]
        equations = Equations(delta, distinct - self.centre, self.counts, numbers)
        self.rough = equations.solve()
        inverse = np.linalg.inv(equations.gaudin(self.rough))
        self.rough_inverse = (inverse + inverse.T) / 2
        self._known_bits, self._known = 0, list(map(arb, self.rough.tolist()))
        # Without a gap, S and C grow exponentially, and cancel in those of a difference. So do the phases near Δ = −1.
        growth = 3 * eta_size(delta) * np.abs(self.rough).max() * (delta < 1)
        self.spare_bits = 4 * GUARD_BITS + math.ceil(growth) + 2 * max(0, -math.floor(math.log2(1 + delta)))

    def _residuals(self, brackets: Brackets, u: list[arb]) -> list[arb]:
        """They are small, so each φ is needed only modulo π."""
        sums = np.array([-arb.pi() * number for number in self._numbers])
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
                    inverse = inverse_of(self.gaudin(self.delta, u))
                steps = (inverse * arb_mat([[scale * each] for each in self._residuals(brackets, u)])).entries()
                u = [(root - step).mid() for root, step in zip(u, steps)]
                if poor_rounds > MOST_POOR_ROUNDS or not all(root.is_finite() for root in u):
                    raise ValueError(NOT_CONVERGED)
                # What is left after a step is smaller than the step.
                reached = -magnitude(sum(abs(step.mid()) for step in steps) + arb(2) ** -(bits + 1))
                poor_rounds += reached < min(bits, self._known_bits + LEAST_GAIN_BITS)
                self._known_bits, self._known = reached, u
        return u

    def inverse_weights(self, u: list[arb], scattering: list[list[arb]]) -> list[arb]:
        """1/w_k at the ring's own Δ, given its `scattering` there."""
        brackets, weights = Brackets(self.delta), []
        for root, row in zip(u, scattering):
            sines = (brackets.on_axis(root - theta)[0] for theta in self.theta)
            drive = sum(count * brackets.g / (1 + brackets.g * s * s) for count, s in zip(self.counts.tolist(), sines))
            weights.append((drive - sum(row) - 2 * brackets.delta).mid())
        return weights

    def scattering(self, delta: Fraction, u: list[arb]) -> list[list[arb]]:
        """2Δ/(1 + S²) of each u_k − u_l, but for zeros on the diagonal."""
        brackets = Brackets(delta)
        rows = (2 * brackets.delta / (1 + sinh * sinh) for sinh, _ in _rows_of_brackets(brackets, u))
        return _mirrored([[entry.mid() for entry in row] for row in rows], 1)

    def gaudin(self, delta: Fraction, u: list[arb]) -> arb_mat:
        """G of `form`, with exact entries. At another Δ only the scattering changes, and the weights stay."""
        rows = self.scattering(self.delta, u)
        weights, rows = self.inverse_weights(u, rows), rows if delta == self.delta else self.scattering(delta, u)
        for k, weight in enumerate(weights):
            rows[k][k] = (weight + 2 * Brackets(delta).delta).mid()
        return arb_mat(rows)

    def twist(self, delta: Fraction, u: list[arb]) -> arb_mat:
        """V of `form`, with exact entries."""
        rows = (sinh * cosh / (1 + sinh * sinh) for sinh, cosh in _rows_of_brackets(Brackets(delta), u))
        return arb_mat(_mirrored([[entry.mid() for entry in row] for row in rows], -1))
