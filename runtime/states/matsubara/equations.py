"""The equations of the nodes, as kernels. `bethe.form` has the notation, and `bethe.pairs` the layout.

With c(λ) = cosh ηλ/[λ], the bare energy is E = (c(λ + 1) + c(λ − 1) − 2c(λ))/4. The filling is the rule's at

    x(λ) = (E(λ) − h)/T + Σ_k r_k (ln P_k(λ + 1) − ln P_k(λ − 1)),      P_k = (1 − b_k c)(1 − conj(b_k) c),

where b_k is the tangent of the node at which x = iz_k. Taken by pairs, the principal logarithms have no cut in the
strip |Re λ| < 1/2, also for Δ > 1. A slope is a derivative in λ, times sinh η/η. So that of c is σ − c².
"""

from typing import NamedTuple

from heisenrho.runtime.jit.kernels import kernel, out_of_line
from heisenrho.runtime.numbers.cells import Cells
from heisenrho.runtime.numbers.lanes import Number, add_product, settle
from heisenrho.runtime.numbers.parts import complex_of, load, squared_modulus, store
from heisenrho.runtime.numbers.rowwise import Rowwise, at_once, summed
from heisenrho.runtime.states.bethe.form import Coupling, norm
from heisenrho.runtime.states.bethe.pairs import (
    coupling_at,
    factorise_gaudin,
    fill_scattering,
    load_column,
    shifted_coth,
    solve_gaudin,
)
from heisenrho.runtime.states.bethe.thermal_filling import pair_term

# A state's row. The field is not negative. After the nodes, each kernel has room for its own results.
DELTA, FIELD, TEMPERATURE, SQUARED_STEP, NODES = range(5)


class Equations(NamedTuple):
    at: Coupling
    field: Number
    coldness: Number  # 1/T
    size: int
    rule: Cells
    nodes: Cells


@kernel
def equations_of(size: int, rule: Cells, row: Cells) -> Equations:
    return Equations(coupling_at(row[DELTA]), row[FIELD], 1 / row[TEMPERATURE], size, rule, row[NODES:])


@kernel
def coths(at: Coupling, tangent: Number) -> tuple[Number, Number, Number]:
    """c at λ + 1, at λ − 1 and at λ."""
    out_of_line()
    return settle(shifted_coth(at, tangent, 1)), settle(shifted_coth(at, tangent, -1)), 1 / tangent


@kernel
def bare_energy(above: Number, below: Number, here: Number) -> Number:
    return 0.25 * (above + below - 2 * here)


@kernel
def bare_slope(above: Number, below: Number, here: Number) -> Number:
    return 0.25 * (2 * here * here - above * above - below * below)


@kernel
def exponent(state: Equations, tangent: Number) -> Number:
    """x."""
    out_of_line()
    above, below, here = coths(state.at, tangent)
    x = state.coldness * (bare_energy(above, below, here) - state.field)
    for k in range(state.size):
        real, imaginary = state.nodes[2 * k], state.nodes[2 * k + 1]
        term = pair_term(2 * real, real * real + imaginary * imaginary, above, below)
        x = add_product(x, term, state.rule[2 * k + 1])
    return x


@kernel
def linearise(state: Equations, weights: Cells, matrix: Cells) -> None:
    """The weights are −r over the slope of x. With them, G is the Jacobian: moving the nodes by g/r adds −G g to x."""
    out_of_line()
    at, size, rule = state.at, state.size, state.rule
    fill_scattering(at, size, state.nodes, matrix)
    for k in at_once(size):
        above, below, here = coths(at, load(state.nodes, k))
        slope, of_origin = state.coldness * bare_slope(above, below, here), 2 * (above - below)
        for other in range(size):
            slope = add_product(slope, load_column(size, matrix, k, 2 * other) - of_origin, rule[2 * other + 1])
        store(weights, k, settle(-rule[2 * k + 1] / slope))
    factorise_gaudin(size, weights, matrix)


@kernel
def _newton_step(size: int, _: int, rule: Cells, row: Cells, scratch: Cells) -> None:
    """It also leaves the size of the step: relative for a node near λ = 0, and in ηλ for a far one."""
    state, nodes = equations_of(size, rule, row), row[NODES:]
    weights, moves, matrix = scratch, scratch[2 * size :], scratch[4 * size :]
    for k in at_once(size):
        store(moves, k, exponent(state, load(nodes, k)) - complex_of(0 * rule[2 * k], rule[2 * k]))
    linearise(state, weights, matrix)
    solve_gaudin(size, weights, matrix, moves)
    squared_step = 0 * row[DELTA]
    for k in at_once(size):
        node, move = load(nodes, k), load(moves, k) / rule[2 * k + 1]
        relative = move * norm(state.at, node) / node
        store(nodes, k, settle(node + node * relative / (1 - 0.5 * relative)))  # about a step in ln b
        squared_step = squared_step + summed(squared_modulus(relative) + squared_modulus(state.at.sigma * node * move))
    row[SQUARED_STEP] = settle(squared_step)


NEWTON_STEP = Rowwise(
    _newton_step,
    "the nodes of a temperature",
    limbs=(1, 2, 3, 4),
    scratch=lambda size, _: 4 * size * (size + 1),
    seconds=lambda size, _: 1e-3 * size + 4e-5 * size**2,
)
