"""The points of a batch that the compiled tiers have refused, or that do not pay for compiling them."""

import time
from collections.abc import Iterator

import numpy as np

from heisenrho.runtime.evaluation.compiled_tiers import MANY_POINTS, CompiledTiers
from heisenrho.runtime.evaluation.on_balls import components_on_balls, is_in_tables, seconds_on_balls, why_balls
from heisenrho.runtime.states.forms import StateOmega
from heisenrho.runtime.support.points import Points
from heisenrho.runtime.support.progress import NOTICEABLE_SECONDS, remark, waiting
from heisenrho.runtime.support.status import ACCURATE, NEEDS_BALLS, PENDING, POLE, PointError
from heisenrho.runtime.tiers.assembly import Contexts


class OnBalls:
    """PENDING points go to the compiled tiers once balls have cost more than compiling would."""

    def __init__(
        self,
        contexts: Contexts,
        omega: StateOmega,
        points: Points,
        needed: tuple[int, ...],
        tol: float,
        compiled: CompiledTiers,
        may_be_complex: bool,
    ) -> None:
        self._needed, self._may_be_complex = needed, may_be_complex
        self._contexts, self._omega, self._points, self._tol, self._compiled = contexts, omega, points, tol, compiled
        self._refused, self._seconds = 0, 0.0

    def fill(self, start: int, lam: np.ndarray, components: np.ndarray, status: np.ndarray) -> Iterator[None]:
        """Until each point of a chunk is ACCURATE or on a POLE. It yields wherever the work may be abandoned."""
        self._remark(lam, status, start)
        left = np.flatnonzero(status).tolist()
        with waiting("ball arithmetic", len(left)) as advance:
            for point in left:
                if status[point] == PENDING and self._compiled.compile_if_due():
                    self._compiled.fill_again(start, lam, components, status)
                if status[point] not in (ACCURATE, POLE):
                    began = time.perf_counter()
                    values = self._components(lam[point], start + point)
                    if status[point] == PENDING:
                        self._compiled.correct_estimate(time.perf_counter() - began)
                    status[point] = POLE if values is None else ACCURATE
                    if values is not None:
                        components[point] = values if np.iscomplexobj(components) else values.real
                advance()
                yield

    def _remark(self, lam: np.ndarray, status: np.ndarray, start: int) -> None:
        if len(refused := np.flatnonzero(status == NEEDS_BALLS)):
            self._refused += len(refused)
            self._seconds += seconds_on_balls(self._contexts.circuit, self._omega, lam[refused])
            if self._refused >= MANY_POINTS and self._seconds > NOTICEABLE_SECONDS:
                reason, first = why_balls(self._omega, lam[refused[0]]), self._points.name(start + refused[0])
                so_far = f"{self._refused:,} points so far need ball arithmetic, which is far slower"
                remark(f"{so_far}; at {first}, {reason}", topic=reason)

    def _components(self, lam: np.ndarray, number: int) -> np.ndarray | None:
        """Of one point; None on a pole."""
        if is_in_tables(self._omega, lam):
            return self._contexts.homogeneous
        values = components_on_balls(self._contexts.circuit_reading(self._needed), self._omega, lam)
        if values is None:
            return None
        if not (largest := np.abs(values).max(initial=2.0**-self._points.sites)) < 1e300:  # the identity's component
            raise PointError("ρ at {} is too large for float64", number, self._points.name(number))
        if not self._may_be_complex and np.abs(values.imag).max() > self._tol * largest:
            problem = "this state's ρ is complex at {}; pass lam as a complex array"
            raise PointError(problem, number, self._points.name(number))
        return values
