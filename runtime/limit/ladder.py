"""The components of states of one kind, each in the fewest limbs whose bound on the error meets the tolerance.

Near a resonance no number of limbs will do. There ρ is interpolated between *samples*: true states at nearby Δ.
"""

import math
from functools import lru_cache

import numpy as np

from heisenrho.runtime.circuit.limit_table import POLE_FACTORS
from heisenrho.runtime.limit.coefficients import (
    DATA_GROWTH,
    Source,
    symbol_cells,
    symbol_orders,
    typical_sizes,
    usual_rounding,
)
from heisenrho.runtime.limit.polynomial import Magnification, Polynomial
from heisenrho.runtime.numbers.balls import GUARD_BITS
from heisenrho.runtime.numbers.lanes import MOST_LIMBS
from heisenrho.runtime.numbers.rowwise import BITS_A_LIMB, estimates, with_limbs

RESONANCES = np.concatenate([np.roots(factor[::-1]) for factor in POLE_FACTORS])
# The bound is this many times the estimate of the error. The tests measure what is left of that.
SAFETY = 16
# The samples lie at 1, −1, 3, −3, … times a spacing from the resonance, which is one of these.
SPACINGS = 2.0 ** -np.arange(8, 31)
FEWEST_SAMPLES, MOST_SAMPLES = 3, 15
# A state's reach must be so many spacings.
LEAST_REACH = 48
# By their limbs: the spacing lets samples have so many times the usual error. Hard states get room from more limbs.
SAMPLE_MARGINS = {2: 2**7, 3: 2**12, 4: 2**28}


def error_bounds(by: Magnification, limbs: int, rounding: np.ndarray, data_errors: np.ndarray) -> np.ndarray:
    """Of an entry of ρ, if the symbols have their typical sizes."""
    return SAFETY * (by.of_rounding * rounding * 2.0 ** (-BITS_A_LIMB * limbs) + by.of_data * data_errors).sum(axis=1)


def _usual_errors(by: Magnification, delta: np.ndarray, sites: int, limbs: int, data_limbs: int) -> np.ndarray:
    """Before the states are solved."""
    rounding, of_data = usual_rounding(delta, sites), 2.0 ** (GUARD_BITS // 2 - BITS_A_LIMB * data_limbs)
    return error_bounds(by, limbs, rounding, rounding * of_data * DATA_GROWTH ** symbol_orders(sites))


@lru_cache(256)
def _spacings(table: Polynomial, limbs: int, allowed: float) -> np.ndarray:
    """For each resonance, the least at which samples pass in so many limbs. NaN if none does."""
    delta = (RESONANCES[:, None] + SPACINGS).ravel()
    errors = _usual_errors(table.magnification(delta), delta, table.sites, limbs, limbs).reshape(len(RESONANCES), -1)
    return np.fmin.reduce(np.where(SAMPLE_MARGINS[limbs] * errors < allowed, SPACINGS, np.nan), axis=1)


class Ladder:
    """Results have a row for each state, and a column for each of `table.components`. NaN stands for no result."""

    def __init__(self, table: Polynomial, source: Source, tol: float) -> None:
        self._table, self._source = table, source
        # ρ has an entry of at least 2⁻ⁿ. Rounding and interpolation share the tolerance.
        self._allowed = tol / 2 ** (table.sites + 2)

    def _no_results(self, states: int) -> np.ndarray:
        return np.full((states, len(self._table.components)), np.nan)

    def _directly(self, parameters: np.ndarray, limbs: int) -> tuple[np.ndarray, np.ndarray]:
        """The results, and which states could not be solved, whatever the limbs."""
        delta, sites, results = parameters[:, 0], self._table.sites, self._no_results(len(parameters))
        by = self._table.magnification(delta)
        is_open, is_unsolved = np.ones(len(delta), bool), np.zeros(len(delta), bool)
        for data_limbs in range(2, limbs + 1):
            rows = np.flatnonzero(is_open & (_usual_errors(by, delta, sites, limbs, data_limbs) < self._allowed))
            if not len(rows):
                continue
            found = self._source.coefficients(parameters[rows], sites, limbs, data_limbs)
            sizes = np.abs(estimates(found.values)[:, symbol_cells(sites)]) / typical_sizes(delta[rows], sites)
            growth = np.maximum(1, sizes.max(axis=1)) ** (sites // 2 + sites % 2)
            errors = growth * error_bounds(Magnification(*(each[rows] for each in by)), limbs, *found[1:])
            is_unsolved[rows] = np.isnan(growth)
            is_accurate = errors < self._allowed
            passed = rows[is_accurate]
            results[passed] = self._table.values(
                with_limbs(delta[passed, None, None], limbs), found.values[is_accurate]
            )
            is_open[passed] = is_open[is_unsolved] = False
        return results, is_unsolved

    def _interpolated(
        self, parameters: np.ndarray, centres: np.ndarray, spacings: np.ndarray, limbs: int
    ) -> np.ndarray:
        """By Newton's formula, with more samples until its last term is negligible."""
        offsets = (2 * (np.arange(MOST_SAMPLES) // 2) + 1) * (-1) ** np.arange(MOST_SAMPLES)
        deltas = centres[:, None] + spacings[:, None] * offsets
        places = (deltas - parameters[:, :1]) / spacings[:, None]
        gain = np.log((self._source.reach(parameters) / spacings).max())
        counts = range(max(FEWEST_SAMPLES, math.ceil(-math.log(self._allowed) / gain)), MOST_SAMPLES + 1, 2)

        results, active = self._no_results(len(parameters)), np.arange(len(parameters))
        samples = np.empty((len(parameters), MOST_SAMPLES, results.shape[1]))
        for done, count in zip([0, *counts], counts):
            shifted = parameters[active].repeat(count - done, axis=0)
            shifted[:, 0] = deltas[active, done:count].ravel()
            distinct, which = np.unique(shifted, axis=0, return_inverse=True)  # states that differ only in Δ share them
            at_distinct, _ = self._directly(distinct, limbs)
            samples[active, done:count] = at_distinct[which].reshape(len(active), count - done, -1)
            changes = samples[active, :count] - samples[active, :1]
            best, before = (
                np.einsum("sk,skc->sc", _lagrange(places[active, :k]), changes[:, :k]) for k in (count, count - 1)
            )
            noise = math.ulp(1.0) * np.abs(samples[active, 0]).sum(axis=1)
            excess = np.abs(best - before).sum(axis=1) - noise - self._allowed
            results[active[excess <= 0]] = (samples[active, 0] + best)[excess <= 0]
            if not len(active := active[excess > 0]):
                break
        return results

    def results(self, parameters: np.ndarray) -> np.ndarray:
        results, left = self._no_results(len(parameters)), np.flatnonzero(~np.isnan(parameters).any(axis=1))
        nearest = np.abs(parameters[:, :1] - RESONANCES).argmin(axis=1)
        for limbs in range(2, MOST_LIMBS + 1):
            results[left], is_unsolved = self._directly(parameters[left], limbs)
            if not len(left := left[np.isnan(results[left]).any(axis=1) & ~is_unsolved]):
                break
            centres, spacings = RESONANCES[nearest[left]], _spacings(self._table, limbs, self._allowed)[nearest[left]]
            is_near = np.abs(parameters[left, 0] - centres) < spacings
            if (is_near := is_near & (LEAST_REACH * spacings < self._source.reach(parameters[left]))).any():
                results[left[is_near]] = self._interpolated(
                    parameters[left[is_near]], centres[is_near], spacings[is_near], limbs
                )
            if not len(left := left[np.isnan(results[left]).any(axis=1)]):
                break
        return results


def _lagrange(places: np.ndarray) -> np.ndarray:
    """For each row, the weights that take values at these places to the value at 0."""
    is_same = np.eye(places.shape[1], dtype=bool)
    return np.where(is_same, 1, places[:, None] / (places[:, None] - places[..., None] + is_same)).prod(axis=2)
