"""A reader turns the components of some points into what the caller asked for."""

from typing import Any, NamedTuple, Protocol

import numpy as np


class Reader(Protocol):
    @property
    def shape(self) -> tuple[int, ...]:
        """Of its result for one point."""

    @property
    def needed(self) -> tuple[int, ...]:
        """The numbers of the components that it reads. The others need not be computed."""

    def dtype(self, complex_lam: bool) -> Any: ...

    def write(self, components: np.ndarray, out: np.ndarray) -> None:
        """Both have a row for each point."""


class AllComponents(NamedTuple):
    """The components themselves."""

    needed: tuple[int, ...]

    @property
    def shape(self) -> tuple[int, ...]:
        return (len(self.needed),)

    def dtype(self, complex_lam: bool) -> type:
        return np.complex128 if complex_lam else np.float64

    def write(self, components: np.ndarray, out: np.ndarray) -> None:
        out[...] = components
