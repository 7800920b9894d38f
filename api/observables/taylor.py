"""The values of the symbols in the formulas of `hr.exact.homogeneous`."""

from typing import Any

import numpy as np

from heisenrho._requests.limits import check_available
from heisenrho.observables.evaluation import Evaluated, state_by_state
from heisenrho.runtime.circuit.limit_table import MOST_LIMIT_SITES, limit_table, symbols
from heisenrho.runtime.families import family_for
from heisenrho.runtime.limit.components import chunks_of, symbol_values
from heisenrho.runtime.states.infinite.regimes import Regime, regimes
from heisenrho.runtime.support.arguments import whole_number
from heisenrho.runtime.support.gaps import tallies, warn_of
from heisenrho.runtime.support.memory import check_fits
from heisenrho.runtime.support.status import Unsolved
from heisenrho.states.abilities import Ability
from heisenrho.states.base import State
from heisenrho.states.infinite import as_rows
from heisenrho.states.rows import StateRows


def _refuse(state: StateRows, rows: np.ndarray) -> Evaluated:
    raise Unsolved(f"the Taylor coefficients of {state!r:.80} could not be confirmed; hr.expect may still answer")


def taylor_coefficients(state: State | None, n: int) -> dict[str, Any]:
    """The numbers that the formulas of `hr.exact.homogeneous` need, for operators on up to n sites.

    Args:
        state: `Thermal(...)` or `Ground(...)`. An array of states gives arrays.
        n: From 1 to 6.

    Returns:
        By name, `Delta` and the Taylor coefficients `omega{a}{b}`, `prime{a}{b}` and `phi{a}`.

    Examples:
        >>> print(f"{hr.taylor_coefficients(hr.Thermal(0.5, 0.3, 0.5), 3)['omega00']:.8f}")
        0.41956509
    """
    rows = as_rows(state, "taylor_coefficients", Ability.INFINITE)
    check_available(sites := whole_number(n, "n"), MOST_LIMIT_SITES)
    check_fits((*rows.shape, len(symbols(sites))), float)
    regime = regimes(columns := (flat := rows.spread(rows.shape)).columns)
    values = np.full((len(regime), len(symbols(sites))), np.nan)
    for chunk in chunks_of(columns, regime):
        values[chunk] = symbol_values(columns.at(chunk), Regime(regime[chunk[0]]), sites)
    if len(left := np.flatnonzero(np.isnan(values[:, 0]))) and not rows.shape:
        _refuse(rows, left)
    if len(left):
        gaps = list(state_by_state(flat, left, values, _refuse))
        warn_of(tallies(gaps), len(values), lambda row: f"{flat.at(row)!r:.80}")
    used = sorted({k for each in limit_table(family_for(has_flip=False), sites).monomials for k in each.factors})
    found = {"Delta": columns.delta.copy()} | {symbols(sites)[k].name: values[:, k] for k in used}
    return {name: column.reshape(rows.shape) if rows.shape else float(column[0]) for name, column in found.items()}
