"""Find the line or plane that a batch lies on, whatever its direction, order and spacing."""

from typing import NamedTuple

import numpy as np

# Relative to the size of the λ: far above rounding, and far below any real extent.
FLATNESS = 1e-11
# Squares of such sizes neither overflow nor underflow.
SMALLEST, LARGEST = 1e-100, 1e100


class Flat(NamedTuple):
    """origin + coordinates @ axes, in the real and imaginary parts of the λ. The axes are orthonormal."""

    origin: np.ndarray
    axes: np.ndarray
    shift_invariant: bool  # where only differences matter, a common offset is no direction

    def vectors(self, lam: np.ndarray) -> np.ndarray:
        return _as_vectors(lam, self.shift_invariant)

    def coordinates(self, vectors: np.ndarray) -> np.ndarray:
        return np.einsum("pk,ak->pa", vectors - self.origin, self.axes)

    def distances(self, vectors: np.ndarray) -> np.ndarray:
        """From the flat, as |Re| + |Im| for each site."""
        residuals = np.abs(vectors - self.origin - np.einsum("pa,ak->pk", self.coordinates(vectors), self.axes))
        return residuals[:, ::2] + residuals[:, 1::2]

    def lam(self, coordinates: np.ndarray) -> np.ndarray:
        return (self.origin + np.einsum("pa,ak->pk", coordinates, self.axes)).view(complex)


def _as_vectors(lam: np.ndarray, shift_invariant: bool) -> np.ndarray:
    return (lam - lam[:, :1] if shift_invariant else lam).view(float)


def _squared_lengths(vectors: np.ndarray) -> np.ndarray:
    return np.einsum("pk,pk->p", vectors, vectors)


def find_flat(lam: np.ndarray, shift_invariant: bool) -> Flat | None:
    """The line or plane through these points, if there is one."""
    with np.errstate(over="ignore"):
        vectors = _as_vectors(lam, shift_invariant)
    scale = np.abs(vectors).max()
    if not SMALLEST < scale < LARGEST:
        return None
    # Measured from the smallest point, no point is rounded by much more than its own last digit.
    origin = vectors[_squared_lengths(vectors).argmin()]
    residuals = vectors - origin
    axes: list[np.ndarray] = []
    for _ in range(3):
        # The farthest point makes the direction as accurate as the points themselves.
        direction = residuals[_squared_lengths(residuals).argmax()]
        if np.abs(direction).max() <= FLATNESS * scale:
            return Flat(origin, np.array(axes), shift_invariant) if axes else None
        for axis in axes:  # once more, for a plane that is much longer than it is wide
            direction = direction - (direction @ axis) * axis
        axes.append(direction / np.sqrt(direction @ direction))
        residuals = residuals - np.einsum("pk,k->p", residuals, axes[-1])[:, None] * axes[-1]
    return None


def aligned(flat: Flat, vectors: np.ndarray) -> Flat:
    """The same plane, turned so that its bounding box around the points is smallest, as for a grid's own axes."""
    if len(flat.axes) == 1:
        return flat
    angles = np.linspace(0, np.pi / 2, 30, endpoint=False)
    rotations = np.array([[np.cos(angles), np.sin(angles)], [-np.sin(angles), np.cos(angles)]]).transpose(2, 0, 1)
    areas = np.ptp(np.einsum("rab,pb->rap", rotations, flat.coordinates(vectors)), axis=2).prod(axis=1)
    return flat._replace(axes=rotations[areas.argmin()] @ flat.axes)
