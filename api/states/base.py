"""What every call asks of a state, and the infinite chain's ground state."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from heisenrho._requests.sites import NOT_PHYSICAL, chain_points, evaluator
from heisenrho.runtime.evaluation.evaluator import Reader
from heisenrho.runtime.states.pair_omega import Model
from heisenrho.runtime.support.arguments import Points, allocate, check_fits


class State:
    shape: tuple[int, ...] = ()  # of an array of states
    has_any_precision = is_hermitian_on_axis = True
    is_complex = False  # whether ρ is complex even at real λ

    def model(self, sites: int) -> Model | None:
        """Its ω, as accurate as this many sites need; None for the one that generated modules carry."""
        return None

    def at(self, index: tuple[int, ...]) -> "State":
        return self

    def own_error(self, sites: int) -> float:
        """Of the entries of ρ, whatever `tol` is."""
        return 0.0

    def numbers(self) -> np.ndarray:
        """The floats that define it."""
        return np.zeros(0)

    def scale_bits(self, lam: Sequence[Any]) -> int:
        """How small the state's own numbers could make a result at these λ, which are balls, in bits."""
        return 0

    def default_lam(self, sites: int) -> np.ndarray:
        return np.zeros(sites)

    def check(self, points: Points) -> None:
        """Refuse points outside the state's domain."""

    def unphysical(self, lam: np.ndarray) -> tuple[np.ndarray, str]:
        """The rows at which ρ is not a physical state, and why, with {} for the point's name."""
        real = lam.real
        return (real != real[:, :1]).any(axis=1) if real.any() else np.zeros(len(lam), bool), NOT_PHYSICAL

    def check_physical(self, points: Points) -> None:
        points.check_finite()
        for start, piece in points.pieces():
            rows, reason = self.unphysical(piece)
            if rows.any():
                raise ValueError(reason.format(points.name(start + int(rows.argmax()))))

    def points(self, lam: Any, n: Any, last_site: int | None = None) -> Points:
        """The λ of a call. Their values are checked by `evaluate`."""
        points = chain_points(lam, n, last_site)
        if lam is None or self.is_complex:
            points = Points(self.default_lam(points.sites) if lam is None else points.array)
            points.is_complex |= self.is_complex
        return points

    def batch_shape(self, points: Points) -> tuple[int, ...]:
        try:
            return np.broadcast_shapes(points.shape, self.shape)
        except ValueError:
            raise ValueError(f"the shape {self.shape} of T does not broadcast with the batch {points.shape}") from None

    def evaluate(
        self, points: Points, reader: Reader, tol: float, threads: int | None, *, must_be_physical: bool = False
    ) -> np.ndarray:
        """What `reader` makes of ρ on all the sites of `points`."""
        shape = self.batch_shape(points) if self.shape else points.shape
        check_fits(shape + reader.shape, reader.dtype(points.is_complex))
        self.check(points.whole)
        if must_be_physical:
            self.check_physical(points.whole)
        if not self.shape:
            return evaluator(points.sites).evaluate(points, reader, tol, threads, self.model(points.sites))
        out = allocate(shape + reader.shape, reader.dtype(points.is_complex))
        lam, leading = np.broadcast_to(points.array, (*shape, points.sites)), len(shape) - len(self.shape)
        for index in np.ndindex(self.shape):
            part = (*[slice(None)] * leading, *(k if size > 1 else slice(None) for k, size in zip(index, self.shape)))
            out[part] = self.at(index).evaluate(Points(lam[part], points.first_site), reader, tol, threads)
        return out


class Ground(State):
    """The ground state of the infinite chain: the default."""

    def __repr__(self) -> str:
        return "Ground()"


def as_state(state: Any) -> State:
    if state is None:
        return Ground()
    if not isinstance(state, State):
        raise ValueError(
            f"state must be hr.Ground(), hr.Ring(...), hr.Thermal(T) or hr.Custom(omega), not {state!r:.60}"
        )
    return state
