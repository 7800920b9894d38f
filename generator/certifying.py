"""Which checks a model is to pass."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from heisenrho.generator.model import Model
from heisenrho.runtime.support.progress import Report

# With fewer sites no R-matrix acts, and nothing is threaded.
LEAST_TELLING_SITES = 3


class Check(NamedTuple):
    words: str  # for the report
    run: Callable[[Model, int], None]  # raises FormulaError


class Certifying(NamedTuple):
    sizes: Sequence[int]
    as_ground_state: bool  # whether ω must be that of the infinite chain; the structure is checked in any case
    by_second_derivation: bool
    report: Report

    def at_each_size(self, model: Model, checks: Sequence[Check]) -> None:
        for sites in sorted({*self.sizes, LEAST_TELLING_SITES}):
            for check in checks:
                self.report(f"n = {sites}: {check.words}")
                check.run(model, sites)
