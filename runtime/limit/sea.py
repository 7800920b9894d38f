"""The Taylor coefficients of Fermi seas. Their parameters are Δ and the edge, in which ρ is smooth at a critical field.

The nodes are β = iu − 1/2, as in `sea.ground`. The filling is 1, so its regular part is 1 + Σ w c(β − p).
"""

import numpy as np

from heisenrho.runtime.jit.kernels import kernel
from heisenrho.runtime.limit.coefficients import Coefficients, Source, cell_count, symbol_cells, usual_rounding
from heisenrho.runtime.limit.of_nodes import FILLING_TERMS, cancellation, coefficients_of_nodes
from heisenrho.runtime.numbers.cells import Cells
from heisenrho.runtime.numbers.lanes import settle
from heisenrho.runtime.numbers.parts import complex_of, real_of, store
from heisenrho.runtime.numbers.rowwise import Rowwise, at_once, estimates, joined, summed, with_limbs, with_room
from heisenrho.runtime.states.anisotropic.axis import axis_of, on_axis, rough_eta_squared
from heisenrho.runtime.states.bethe.pairs import coupling_at
from heisenrho.runtime.states.infinite.regimes import States
from heisenrho.runtime.states.sea.edge import FLOAT_BITS, Goal, seas_of
from heisenrho.runtime.states.sea.equations import EDGE
from heisenrho.runtime.states.sea.rule import gauss_constants, rule_for

# With more, the matrices of eight lanes take hundreds of megabytes.
MOST_NODES = 512
# Seas share a rule if their numbers of nodes round up to the same multiple of this.
NODES_A_STEP = 8


@kernel
def _sea_nodes(size: int, _: int, rule: Cells, row: Cells, scratch: Cells) -> None:
    """The row has the edge and a rough η², and then is one of `of_nodes`."""
    edge, (delta, sigma), axis = row[0], coupling_at(row[2]), axis_of(row[2], row[1])
    nodes, weights, filling = row[3:], row[3 + 2 * size :], row[3 + 4 * size :]
    filling[0] = 0 * delta + 1
    for k in at_once(size):
        sinh, cosh = on_axis(axis, settle(edge * rule[2 * k]))
        node = settle(complex_of(-cosh / (1 + delta), sinh) / complex_of(cosh, (1 - delta) * sinh))
        store(nodes, k, node)
        weights[2 * k] = weight = settle(edge * axis.scale * rule[2 * k + 1])
        term = coth = 1 / node
        for a in range(FILLING_TERMS):
            filling[a] = settle(filling[a] + 2 * summed(weight * real_of(term)))
            term = coth * term - sigma * int(a == 0)


SEA_NODES = Rowwise(
    _sea_nodes, "the nodes of a Fermi sea", (2, 3, 4), scratch=lambda size, _: 0, seconds=lambda size, _: 1e-4 * size
)


def nodes_needed(delta: np.ndarray, edge: np.ndarray, sites: int, bits: int) -> np.ndarray:
    """Of a plain rule. It is NaN for more than `MOST_NODES`."""
    nodes = rule_for(delta, edge, bits + 4, pole_order=2 * sites, may_correct=False).nodes
    return np.where(nodes <= MOST_NODES, NODES_A_STEP * np.ceil(nodes / NODES_A_STEP), np.nan)


def sea_rows(delta: np.ndarray, edge: np.ndarray, nodes: int, bits: int) -> np.ndarray:
    """From columns of limbs or of balls, the rows of `of_nodes` to so many bits."""
    rows = np.concatenate([joined(edge, rough_eta_squared(estimates(delta))), delta], axis=1)
    return SEA_NODES(nodes // 2, 0, gauss_constants(nodes, bits), with_room(rows, 2 * nodes + FILLING_TERMS))[:, 2:]


def _parameters(states: States) -> np.ndarray:
    name, value = states.control
    return np.column_stack(
        [states.delta, estimates(seas_of(Goal(states.delta, name, abs(value)), FLOAT_BITS))[:, EDGE]]
    )


def _coefficients(seas: np.ndarray, sites: int, limbs: int, data_limbs: int) -> Coefficients:
    values = np.full((len(seas), cell_count(sites), limbs), np.nan)
    loss = np.ones((len(seas), len(symbol_cells(sites))))
    needed = nodes_needed(seas[:, 0], seas[:, 1], sites, FLOAT_BITS + 4)
    for nodes in np.unique(needed[~np.isnan(needed)]).astype(int).tolist():
        given = with_limbs(seas[chosen := needed == nodes, :, None], limbs)
        rows = sea_rows(given[:, :1], given[:, 1:], nodes, FLOAT_BITS)
        values[chosen] = coefficients_of_nodes(rows, nodes // 2, sites)
        loss[chosen] = cancellation(rows, nodes // 2, sites)
    return Coefficients(values, loss * usual_rounding(seas[:, 0], sites), 0)


SEA = Source(_parameters, _coefficients, lambda seas: 1 / (1 + seas[:, 1] ** 2))
