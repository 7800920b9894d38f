"""A short way for one point of the Heisenberg ground state, as in a loop in Python. A `Batch` would double its time."""

import numpy as np

from heisenrho.runtime.evaluation.evaluator import Evaluator
from heisenrho.runtime.evaluation.needs import needs_of
from heisenrho.runtime.support.status import ACCURATE
from heisenrho.runtime.tiers.assembly import up_to_two_limbs
from heisenrho.runtime.tiers.context import as_parts
from heisenrho.runtime.tiers.dispatch import DISPATCH
from heisenrho.runtime.tiers.taken import new_log


class OnePoint:
    """It takes imaginary λ that need no more than double-double, once that tier has been compiled."""

    def __init__(self, module: Evaluator, weights: np.ndarray) -> None:
        """The last axis of `weights` runs over the components."""
        self._module, self._needed = module, np.flatnonzero(np.atleast_2d(weights).any(axis=0))
        self._weights = weights[..., self._needed].astype(complex)
        self._context = up_to_two_limbs(module.contexts.reading(tuple(self._needed.tolist())))
        self._missing = list(needs_of(module.contexts, module.omega, list(1j * np.arange(module.sites)), 1).likely)

    def __call__(self, lam: np.ndarray, tol: float) -> np.ndarray | None:
        """None for a point that must take the usual way."""
        self._missing = self._missing and [routine for routine in self._missing if not routine.is_ready]
        if self._missing or any(lam.real.tolist()):
            return None
        self._module.refuse_if_stale()
        components, (status, tier) = np.empty((1, self._module.circuit.size), complex), np.empty((2, 1), np.uint8)
        DISPATCH(self._context.address, np.array([lam]), tol, as_parts(components), status, tier)
        if status[0] != ACCURATE:
            return None
        new_log(1)[0] = tier[0]
        return self._weights.dot(components[0].take(self._needed))
