"""Find the line or plane that a batch lies on, whatever its direction, order and spacing."""

from typing import NamedTuple

import numpy as np

# Relative to the size of the λ: far above rounding, and far below any real extent.
FLATNESS = 1e-11


class Flat(NamedTuple):
    """origin + coordinates @ axes, in the real and imaginary parts of the λ. The axes are orthonormal."""

    origin: np.ndarray
    axes: np.ndarray

    def coordinates(self, vectors: np.ndarray) -> np.ndarray:
        return np.einsum("pk,ak->pa", vectors - self.origin, self.axes)

    def lam(self, coordinates: np.ndarray) -> np.ndarray:
        return (self.origin + np.einsum("pa,ak->pk", coordinates, self.axes)).view(complex)


def as_vectors(lam: np.ndarray, shift_invariant: bool) -> np.ndarray:
    """Where only differences matter, a common offset is no direction."""
    return (lam - lam[:, :1] if shift_invariant else lam).view(float)


def _farthest(vectors: np.ndarray) -> np.ndarray:
    return vectors[np.einsum("pk,pk->p", vectors, vectors).argmax()]


def find_flat(vectors: np.ndarray) -> Flat | None:
    """The line or plane through these points, if there is one."""
    scale = np.abs(vectors).max()
    if not 0 < scale < 1e100:
        return None
    # Distant anchors make the directions as accurate as the points themselves.
    origin = vectors[np.abs(vectors - _farthest(vectors - vectors[0]) - vectors[0]).sum(axis=1).argmin()]
    residuals = vectors - origin
    axes: list[np.ndarray] = []
    for _ in range(3):
        direction = _farthest(residuals)
        if np.abs(direction).max() <= FLATNESS * scale:
            return Flat(origin, np.array(axes)) if axes else None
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
    return Flat(flat.origin, rotations[areas.argmin()] @ flat.axes)
