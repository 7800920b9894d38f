"""Tier 4 for a state whose ω is known only by its values, so that no Cauchy bound is at hand.

Where the circuit would divide by zero, the λ or Δ move aside by 1, 2, ... tiny nudges along an `Approach`. The
polynomial through those runs gives the value without a nudge. Balls bound the rounding errors. The highest difference
of the runs shows whether the nudges were small enough, and ω accurate enough. If not, all is redone with more bits.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from flint import acb, arb

from heisenrho.runtime.circuit.circuit import Circuit
from heisenrho.runtime.numbers.balls import GUARD_BITS, Exact, disc, magnitude, working_precision
from heisenrho.runtime.states.forms import StateOmega
from heisenrho.runtime.support.status import Unsolved

ATTEMPTS = 24
# A run that is not finite at this many precisions, each four times the last, is taken to be singular.
MOST_FAILURES = 3


class Run(NamedTuple):
    components: Callable[[], np.ndarray]  # at flint's working precision
    first_precision: int  # a guess


class Approach(NamedTuple):
    """A single run is taken as it is."""

    runs: Sequence[Run]
    most_precision: int
    refusal: str | None  # the error if a run has no value; or None, if that may mean a pole


def _within(approach: Approach, bits: int) -> list[np.ndarray] | None:
    """The components of each run, to 2^−bits; None if some run has no value."""
    results, precision = [], 0
    for run in approach.runs:
        precision, failures, missing = max(precision, run.first_precision), 0, 1
        while missing > 0:
            if precision > approach.most_precision or failures == MOST_FAILURES:
                if approach.refusal:
                    raise Unsolved(approach.refusal)
                return None
            with working_precision(precision):
                values = run.components()
                if all(value.is_finite() for value in values):
                    missing = max(magnitude(value.rad() + arb(2) ** -precision) for value in values) + bits
                    precision += missing + 4 * GUARD_BITS if missing > 0 else 0
                else:
                    precision, failures = 4 * precision, failures + 1
        results.append(values)
    return results


def _size(values: Iterable[acb]) -> int:
    return max(magnitude(abs(value) + 1) for value in values)


def _without_nudge(runs: list[np.ndarray], bits: int) -> tuple[np.ndarray, int]:
    """Newton's formula, and the magnitude of its last term."""
    differences, total, last = np.array(runs), runs[0], -bits
    while len(differences) > 1:
        differences = differences[:-1] - differences[1:]
        total, last = total + differences[0], max(magnitude(abs(value) + arb(2) ** -bits) for value in differences[0])
    return total, last


def enclose_by_approach(circuit: Circuit, state: StateOmega, lam: Sequence[Exact], bits: int) -> list[acb] | None:
    """Balls of radius about 2^−bits around the components; None on a pole."""
    accuracy, size_before = bits + GUARD_BITS + bits // 100, None
    for _ in range(ATTEMPTS):
        tried = (
            (approach, _within(approach, accuracy))
            for approach in circuit.family.approaches(circuit, state, lam, accuracy)
        )
        if (found := next((each for each in tried if each[1]), None)) is None:
            return None
        approach, runs = found
        assert runs is not None
        with working_precision(2 * accuracy + (size := _size(runs[0]))):
            total, last = _without_nudge(runs, accuracy)
            if (excess := last + len(runs) + bits) <= 0:
                return [value + disc(arb(2) ** -bits) for value in total]
        if not approach.refusal and size_before is not None and size > size_before + 2:
            return None  # ρ grows as the nudges shrink
        accuracy += (min(excess, accuracy) if approach.refusal else excess) + GUARD_BITS
        size_before = size
    raise ValueError("ρ does not settle as the λ approach this point; the state's ω may not be analytic there")
