"""Eigenvalues of reduced density matrices, and the entropies that they give."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from heisenrho._modules.lookup import basis
from heisenrho._requests.sites import Sites, Window
from heisenrho.runtime.circuit.family import Family
from heisenrho.runtime.evaluation.readout import Readout, readers_are_compiled
from heisenrho.runtime.support.status import PointError
from heisenrho.runtime.symmetry.eigenvalues import BLOCK_EIGENVALUES, block_eigenvalues_by_numpy
from heisenrho.runtime.symmetry.entries import entry_weights
from heisenrho.runtime.symmetry.operator_basis import RealFunctions, Sector
from heisenrho.states.rows import NOT_POSITIVE

IN_FLOATS = RealFunctions(
    larger=np.maximum,
    root=lambda x: np.sqrt(np.maximum(x, 0)),
    entropy_term=lambda x: -x * np.log(np.where(x > 0, x, 1)),
    middle=np.asarray,
)


class Eigenvalues:
    """Of some sectors whose entries are weights, for each point of a chunk of components."""

    def __init__(self, sectors: Sequence[Sector]) -> None:
        self.sizes = np.array([len(sector.matrix) for sector in sectors], np.intp)
        self.sector_repeats = [sector.repeats for sector in sectors]
        self.repeats = np.repeat(self.sector_repeats, self.sizes)
        weights = np.concatenate([matrix[np.triu_indices(len(matrix))] for _, matrix in sectors])
        self._readout = Readout((len(weights),), weights)

    def __call__(self, components: np.ndarray) -> np.ndarray:
        entries = np.empty((len(components), *self._readout.shape), complex)
        self._readout.write(components, entries)
        values = np.empty((len(components), len(self.repeats)))
        solve = BLOCK_EIGENVALUES if readers_are_compiled() else block_eigenvalues_by_numpy
        solve(entries, self.sizes, values)
        return values


def _reduction(family: Family, window: Window, kept: Sites) -> np.ndarray:
    """The matrix from a window's components to those of some of its sites."""
    whole = basis(window.sites, family)
    return whole.traced(np.eye(len(whole.labels)), window.places(kept))


_reduction_to_pair = lru_cache(256)(_reduction)


@lru_cache(256)
def _entries_of_pair(family: Family, window: Window, pair: Sites) -> np.ndarray:
    """The matrix from a window's components to the six entries of the pair's ρ that conserve S_z."""
    return entry_weights(basis(window.sites, family), window.places(pair))[1].astype(float)


@lru_cache(256)
def of_sites(family: Family, window: Window, kept: Sites) -> Eigenvalues:
    weights = _reduction(family, window, kept)
    return Eigenvalues(
        basis(len(kept), family).sectors(weights, lambda ratio, square: float(ratio) * math.sqrt(square))
    )


@lru_cache(256)
def _of_partial_transpose(family: Family, window: Window, first: Sites, second: Sites) -> Eigenvalues:
    entries = entry_weights(basis(window.sites, family), window.places(first + second))
    return Eigenvalues(basis(len(first + second), family).transposed_sectors(*entries, len(first)))


def eigenvalue_noise(sites: int, error: float) -> float:
    """How far an error in each entry of ρ can move an eigenvalue of it or of a partial trace: the sum over a row."""
    return 2**sites * error


def checked_positive(values: np.ndarray, noise: float) -> np.ndarray:
    """The eigenvalues, with a row for each point, if none is negative beyond its `noise`."""
    if values.min() < -noise:
        point = int((values < -noise).any(axis=1).argmax())
        raise PointError(NOT_POSITIVE.format("{}", values[point].min()), point, "a point")
    return values


class RhoInFloats:
    """A `Rho` of a chunk of components. `noise` is that of its eigenvalues."""

    functions, bits, one = IN_FLOATS, 48, 1.0

    def __init__(self, family: Family, window: Window, components: np.ndarray, noise: float) -> None:
        self._of, self._components, self._noise, self.pair_basis = (family, window), components, noise, basis(2, family)

    def spectrum(self, part: Sites) -> list[tuple[int, np.ndarray]]:
        solve = of_sites(*self._of, part)
        return list(zip(solve.repeats, checked_positive(solve(self._components), self._noise).T))

    def transposed_spectrum(self, first: Sites, second: Sites) -> list[tuple[int, np.ndarray]]:
        solve = _of_partial_transpose(*self._of, first, second)
        return list(zip(solve.repeats, solve(self._components).T))

    def components(self, pair: Sites) -> np.ndarray:
        return np.einsum("kc,pc->kp", _reduction_to_pair(*self._of, pair), self._components)

    def moduli(self, pair: Sites) -> np.ndarray:
        return np.abs(np.einsum("kc,pc->kp", _entries_of_pair(*self._of, pair), self._components))


def renyi_entropy(values: np.ndarray, repeats: np.ndarray, order: float, noise: float) -> np.ndarray:
    """ln(Σ p^order)/(1 − order), or its limit. Eigenvalues that are negative within their `noise` count as zero."""
    checked_positive(values, noise)
    if order == 0:
        if values.min() <= noise:
            raise ValueError("order=0 needs the rank of ρ, and an eigenvalue is too near zero to tell; use hr.precise")
        return np.full(len(values), math.log(repeats.sum()))
    values, largest = np.maximum(values, 0), values.max(axis=1)
    if order == math.inf:
        return -np.log(largest)
    if abs(order - 1) >= 0.5:
        with np.errstate(under="ignore"):
            total = (repeats * (values / largest[:, None]) ** order).sum(axis=1)
        return order / (1 - order) * np.log(largest) + np.log(total) / (1 - order)
    # Near order 1 the plain formula is 0/0.
    logs = np.log(np.where(values > 0, values, 1))
    if order == 1:
        return 0 - (repeats * values * logs).sum(axis=1)
    return np.log1p((repeats * values * np.expm1((order - 1) * logs)).sum(axis=1)) / (1 - order)


def renyi_error(values: np.ndarray, repeats: np.ndarray, order: float, noise: float) -> np.ndarray:
    """For 0 < order < 1, how far `renyi_entropy` can be off if each eigenvalue is off by `noise`."""

    def term(p: np.ndarray) -> np.ndarray:
        """(p^order − p)/(1 − order), which has a limit at order 1."""
        return -(p**order) * np.expm1((1 - order) * np.log(np.where(p > 0, p, 1))) / (1 - order)

    values = np.maximum(values, 0)
    below, above = term(np.maximum(values - noise, 0)), term(values + noise)
    changes = np.maximum(np.abs(below - term(values)), np.abs(above - term(values)))
    least_total = 1 + (1 - order) * np.maximum((repeats * below).sum(axis=1), 0)  # of Σ p^order
    return (repeats * changes).sum(axis=1) / least_total
