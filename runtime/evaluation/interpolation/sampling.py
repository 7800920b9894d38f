"""Values of ρ from the tiers, and bounds on the size of its entries."""

import numpy as np

from heisenrho.runtime.jit.records import Record
from heisenrho.runtime.support.status import ACCURATE
from heisenrho.runtime.tiers.context import as_parts
from heisenrho.runtime.tiers.dispatch import DISPATCH

# Samples are taken in pieces, since the first one that is refused makes the rest useless.
PIECE = 128


class Sampler:
    """A value is a row of floats: the components, with two floats for each if they are complex."""

    def __init__(self, context: Record, is_complex: bool) -> None:
        self.context, self.is_complex, self.taken = context, is_complex, 0
        self._floor, self._ceiling = (context.fields[name].repeat(1 + is_complex) for name in ("floor", "ceiling"))

    def empty(self, count: int) -> np.ndarray:
        return np.empty((count, self.context.fields["size"]), complex if self.is_complex else float)

    def values(self, lam: np.ndarray, tol: float) -> np.ndarray:
        """NaN from the first point that no compiled tier can vouch for."""
        values, status = self.empty(len(lam)), np.empty(len(lam), np.uint8)
        for start in range(0, len(lam), PIECE):
            piece = slice(start, start + PIECE)
            DISPATCH(
                self.context.address, lam[piece], tol, as_parts(values[piece]), status[piece], np.empty(PIECE, np.uint8)
            )
            self.taken += len(status[piece])
            if len(refused := np.flatnonzero(status[piece] != ACCURATE)):
                values[start + refused[0] :] = np.nan
                break
        return values.view(float)

    def largest_entry(self, values: np.ndarray) -> np.ndarray:
        """An upper bound, for each value along the last axis."""
        return np.sqrt(np.einsum("...k,...k,k->...", values, values, self._ceiling**2))

    def scale(self, values: np.ndarray) -> np.ndarray:
        """A lower bound on max(1, max|ρ|), which multiplies `tol` in the promise. The tiers use the same one."""
        return np.maximum(1, (np.abs(values) * self._floor).max(axis=-1))
