"""The thermodynamics of a state whose nodes are known, by linear response. `equations` has the notation.

ln Z = ln 2 + Σ_k r_k ln(|1 − Δ² b_k²|/|2T z_k b_k|²) is a function of β = 1/T and μ = h/T. Its slope in one node is
2rE. Let a be β or μ, and let sums now run over both nodes of each pair, with R = Σ r. The nodes move at the speeds
vᵃ = gᵃ/r, where G gᵃ is the derivative of x at fixed nodes: E or −1. Then

    ∂ln Z/∂a = 2 Σ E gᵃ + [a = β] R/β,      ∂²ln Z/∂a∂b = 2 Σ (r E′ vᵃ vᵇ + gᵝ Qᵃᵇ) − [a = b = β] R/β²,

where Q is the second derivative of x at a node, as all move at those constant speeds. Let K = c(λ + 1) − c(λ − 1):

    Q_k = (βE″ − R K′(λ_k)) v_kᵃ v_kᵇ + E′ ([a = β] v_kᵇ + [b = β] v_kᵃ)
        + Σ_l r_l K′(λ_k − λ_l) (v_k − v_l)ᵃ (v_k − v_l)ᵇ.
"""

from typing import Any

from heisenrho.runtime.jit.kernels import kernel, out_of_line
from heisenrho.runtime.numbers.cells import Cells
from heisenrho.runtime.numbers.lanes import Number, add_product, settle
from heisenrho.runtime.numbers.logarithm import log_change
from heisenrho.runtime.numbers.parts import complex_of, conjugate, load, real_of, squared_modulus, store
from heisenrho.runtime.numbers.rowwise import Rowwise, at_once, summed
from heisenrho.runtime.states.bethe.form import matrix_entries, norm
from heisenrho.runtime.states.bethe.pairs import solve_gaudin
from heisenrho.runtime.states.matsubara.equations import (
    NODES,
    TEMPERATURE,
    Equations,
    bare_energy,
    bare_slope,
    coths,
    equations_of,
    linearise,
)

# The fields of `Thermodynamics`, and then ∂m/∂T.
RESULTS = 7


@kernel
def _log_of_ratio(top: Number, bottom: Number) -> Number:
    out_of_line()
    return real_of(log_change(complex_of(bottom, 0 * bottom), complex_of(top - bottom, 0 * bottom)))


@kernel
def _log_z(state: Equations) -> Number:
    one = 0 * state.field + 1
    total = _log_of_ratio(2 * one, one)
    for k in at_once(state.size):
        node = load(state.nodes, k)
        bottom = squared_modulus(2 * state.rule[2 * k] * node / state.coldness)
        top = squared_modulus(1 - state.at.delta * state.at.delta * node * node)
        total = total + summed(0.5 * state.rule[2 * k + 1] * _log_of_ratio(settle(top), settle(bottom * bottom)))
    return total


@kernel
def _bending(state: Equations, k: Any, cooling: Cells, turning: Cells) -> tuple[Number, Number, Number]:
    """The last term of Q for ββ, βμ and μμ. These cells have the speeds in β and in μ. K′ is 2KV."""
    out_of_line()
    at, node = state.at, load(state.nodes, k)
    twice_cooled = mixed = twice_turned = 0 * node
    for turn in range(2 * state.size):
        other = turn // 2
        second, cooled, turned = load(state.nodes, other), load(cooling, other), load(turning, other)
        if turn % 2:
            second, cooled, turned = conjugate(second), conjugate(cooled), conjugate(turned)
        scattering, twist = matrix_entries(at, node, second, settle(norm(at, node)) * settle(norm(at, second)))
        bend = 2 * state.rule[2 * other + 1] * scattering * twist
        cooled, turned = load(cooling, k) - cooled, load(turning, k) - turned
        twice_cooled, mixed = (
            add_product(twice_cooled, bend * cooled, cooled),
            add_product(mixed, bend * cooled, turned),
        )
        twice_turned = add_product(twice_turned, bend * turned, turned)
    return twice_cooled, mixed, twice_turned


@kernel
def _response(size: int, _: int, rule: Cells, row: Cells, scratch: Cells) -> None:
    state, temperature = equations_of(size, rule, row), row[TEMPERATURE]
    weights, cooling, turning, matrix = scratch, scratch[2 * size :], scratch[4 * size :], scratch[6 * size :]
    sigma, coldness, field, total = state.at.sigma, state.coldness, state.field, 0 * temperature
    linearise(state, weights, matrix)
    for k in at_once(size):
        energy = bare_energy(*coths(state.at, load(state.nodes, k)))
        store(cooling, k, energy)
        store(turning, k, 0 * energy - 1)
        total = total + 2 * summed(rule[2 * k + 1])
    for speeds in (cooling, turning):
        solve_gaudin(size, weights, matrix, speeds)
        for k in at_once(size):
            store(speeds, k, settle(load(speeds, k) / rule[2 * k + 1]))

    # The derivatives of ln Z, in β and μ.
    in_b, in_m = total * temperature, 0 * total
    in_bb, in_bm, in_mm = -in_b * temperature, in_m, in_m
    for k in at_once(size):
        above, below, here = coths(state.at, load(state.nodes, k))
        energy, slope = bare_energy(above, below, here), bare_slope(above, below, here)
        cubes = above * above * above + below * below * below - 2 * here * here * here
        curvature = coldness * (0.5 * cubes - 2 * sigma * energy) + total * (above - below) * (above + below)
        v_b, v_m, weight = load(cooling, k), load(turning, k), 4 * rule[2 * k + 1]
        bend_bb, bend_bm, bend_mm = _bending(state, k, cooling, turning)
        in_b, in_m = in_b + summed(weight * real_of(energy * v_b)), in_m + summed(weight * real_of(energy * v_m))
        in_bb = in_bb + summed(weight * real_of(v_b * ((3 * slope + curvature * v_b) * v_b + bend_bb)))
        in_bm = in_bm + summed(weight * real_of(v_b * ((2 * slope + curvature * v_b) * v_m + bend_bm)))
        in_mm = in_mm + summed(weight * real_of((slope + curvature * v_b) * v_m * v_m + v_b * bend_mm))

    # At a fixed field, μ changes with β.
    log_z, energy, results = _log_z(state), -(in_b + field * in_m), row[NODES + 2 * size :]
    heat, cooled = coldness * coldness * (in_bb + field * (2 * in_bm + field * in_mm)), in_bm + field * in_mm
    values = -temperature * log_z, energy, log_z + coldness * energy, heat, in_m, coldness * in_mm
    for place in range(len(values)):
        results[place] = settle(values[place])
    results[len(values)] = settle(-coldness * coldness * cooled)


RESPONSE = Rowwise(
    _response,
    "the thermodynamics",
    limbs=(2,),
    scratch=lambda size, _: 4 * size * size + 6 * size,
    seconds=lambda size, _: 1e-3 * size + 6e-5 * size**2,
)
