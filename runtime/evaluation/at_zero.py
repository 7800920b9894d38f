"""States of the infinite chain at λ = 0: in chunks, on threads, from the limit table."""

from collections.abc import Iterator

import numpy as np

from heisenrho.runtime.circuit.circuit import Circuit
from heisenrho.runtime.evaluation.readers import Reader
from heisenrho.runtime.evaluation.readout import READ_OUT
from heisenrho.runtime.limit.components import SOURCES, chunks_of, components_at_zero, likely_routines
from heisenrho.runtime.limit.polynomial import polynomial_of
from heisenrho.runtime.numbers.rowwise import MANY_ROWS, compile_for_many
from heisenrho.runtime.states.infinite.regimes import Regime, States, regimes
from heisenrho.runtime.support.progress import waiting
from heisenrho.runtime.support.status import PointError
from heisenrho.runtime.support.threads import for_each
from heisenrho.runtime.tiers.taken import Tier, new_log


def _compile_ahead(states: States, regime: np.ndarray, threads: int | None) -> None:
    crowded = [each for each in SOURCES if np.count_nonzero(regime == each) >= MANY_ROWS]
    routines = [routine for each in crowded for routine in likely_routines(states.at(regime == each), each)]
    compile_for_many([*dict.fromkeys(routines), READ_OUT], len(regime), threads)


def read_at_zero(
    circuit: Circuit,
    states: States,
    reader: Reader,
    tol: float,
    threads: int | None,
    results: np.ndarray,
    rows: np.ndarray,
) -> np.ndarray:
    """Put what the reader makes of each state into its row of the results. It returns the rows that it has filled."""
    table, regime, is_done = polynomial_of(circuit, reader.needed), regimes(states), np.zeros(len(rows), bool)
    _compile_ahead(states, regime, threads)

    def fill(chunk: np.ndarray) -> Iterator[None]:
        components = components_at_zero(table, states.at(chunk), Regime(regime[chunk[0]]), tol)
        is_done[chunk] = has_values = ~np.isnan(components).any(axis=1)
        if len(done := rows[chunk[has_values]]):
            read = np.zeros((len(done), *reader.shape), reader.dtype(False))
            try:
                reader.write(components[has_values], read)
            except PointError as error:
                raise error.renamed(int(done[error.point]), "λ = 0") from None
            results[done] = read
        yield

    chunks = chunks_of(states, regime)
    with waiting(f"{len(rows):,} states at λ = 0", len(chunks)) as advance:
        for_each(fill, chunks, threads, advance)
    new_log(int(is_done.sum()))[:] = Tier.TABLE
    return rows[is_done]
