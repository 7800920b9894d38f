"""The bilinear form in complex lanes, with bounds on its rounding. `form` has the formula and the names.

At λ = iθ_j the hole vanishes. Elsewhere on the imaginary axis it is complex, and so are ω and ω′.
"""

from typing import Any

from heisenrho.runtime.circuit.trigonometric import CONSTANTS, COSH, HALF_SINH, OMEGA, OMEGA_PRIME, PER_PAIR, SINH
from heisenrho.runtime.jit.kernels import kernel, out_of_line
from heisenrho.runtime.numbers.cells import Cells, one_of
from heisenrho.runtime.numbers.constants import floats_at, indices_at, wide_weights_at
from heisenrho.runtime.numbers.kinds import COMPLEX
from heisenrho.runtime.numbers.lanes import Number, add_product, settle, times_i
from heisenrho.runtime.numbers.lanewise import larger, largest_lane, real_part, square_root
from heisenrho.runtime.numbers.running_errors import with_error
from heisenrho.runtime.states.anisotropic.bracket_lanes import Anisotropy, angle_error, fill_all_but_omegas, on_axis
from heisenrho.runtime.states.bethe.form import Steps, fill_site, local_terms
from heisenrho.runtime.states.bethe.gaudin_lanes import data_of, factorise, times_factors, times_table
from heisenrho.runtime.states.forms import Block, InputKernels, LaneKernels

# A site's cells: f, h, the norms of l and t, and their relative error in rounding units. Then come l, t, g and V·g.
FILLING, HOLE, NORM, TWIST_NORM, ERROR, FIRST_VECTOR = range(6)
L, T, G, TWISTED, VECTORS = range(5)
# In rounding units: what one l_k costs. A complex product rounds about this many times as much as a real one.
LEAST_ERROR, COMPLEX_ROUNDING = 4, 4


@kernel
def _vector(data: Any, own: Cells, which: int) -> Cells:
    return own[FIRST_VECTOR + which * (data.nodes + data.sources) :]


@kernel
def _finish_site(data: Any, steps: Steps, error: Number, own: Cells) -> None:
    """Once the vectors l and t hold the brackets, whose relative error is given."""
    l, t = _vector(data, own, L), _vector(data, own, T)  # noqa: E741
    f, h = fill_site(steps, data.nodes, indices_at(data.counts), data.sources, l, t)
    squares = twist_squares = 0 * abs(f)
    for k in range(data.nodes):
        row_sum, size, twist_size = floats_at(data.row_sums)[k], abs(l[k]), abs(t[k])
        squares, twist_squares = squares + row_sum * size * size, twist_squares + row_sum * twist_size * twist_size
    own[FILLING], own[HOLE], own[NORM], own[TWIST_NORM] = f, h, square_root(squares), square_root(twist_squares)
    # Every factor of a adds its error, which reaches f and h through f·h. The sums over the nodes err at random.
    own[ERROR] = (error + data.nodes**0.5) * (abs(f) + abs(h)) + error * data.sites * abs(f) * abs(h)


@kernel
def _dot(nodes: int, first: Cells, second: Cells) -> Number:
    out_of_line()
    total = 0 * one_of(first)
    for k in range(nodes):
        total = add_product(total, first[k], second[k])
    return total


@kernel
def _psi(
    data: Any, steps: Steps, x: tuple[Number, Number], p: Cells, q: Cells
) -> tuple[Number, Number, Number, Number]:
    """ψ and its error; and the terms of ψ′ without a vector, with their error."""
    local, local_prime = local_terms(steps, x, (p[FILLING], p[HOLE]), (q[FILLING], q[HOLE]))
    psi = settle(_dot(data.nodes, _vector(data, p, L), _vector(data, q, G)) + local)
    error, holes = real_part(p[ERROR]) + real_part(q[ERROR]), abs(p[HOLE]) + abs(q[HOLE])
    # A hole errs by up to its own size times the number of sites, even where the local terms cancel each other.
    local_error = holes * (error + LEAST_ERROR * data.sites) * larger(abs(p[FILLING]), abs(q[FILLING]))
    local_error = local_error / abs(x[0] * steps.delta + x[1])
    psi_error = error * abs(p[NORM]) * abs(q[NORM]) + local_error / abs(x[0])
    return psi, psi_error, local_prime, local_error * abs(x[1] * steps.delta + x[0] * steps.sigma)


# Rational brackets. The λ may leave the axis, as on tier 3's circles.


@kernel
def _rational_steps(like: Number) -> Steps:
    one = 0 * real_part(like) + 1
    return Steps(0 * one, one, 0.5 * one, one)


@kernel
def _prepare(address: int, lam: Number, shift: Number, own: Cells) -> None:
    data, one = data_of(address), one_of(own)
    place = settle((lam - times_i(one * data.centre)) + shift)
    sinhs, coshs = _vector(data, own, L), _vector(data, own, T)
    for k in range(data.nodes + data.sources):
        gap = settle(times_i(one * wide_weights_at(data.places)[k]) - place)
        sinhs[k], coshs[k] = gap if k < data.nodes else -gap, one
    _finish_site(data, _rational_steps(one), 0 * abs(one) + LEAST_ERROR, own)
    times_table(data.inverse, data.nodes, sinhs, _vector(data, own, G))


@kernel
def _omega(address: int, x: Number, first: Cells, second: Cells) -> tuple[Number, Number]:
    psi, error, _, _ = _psi(data_of(address), _rational_steps(x), (x, one_of(first)), first, second)
    return 0.5 - (1 - x * x) * psi, 1 + (1 + abs(x * x)) * error


# Trigonometric brackets. The λ stay on the axis, and η may be shifted.


@kernel
def _prepare_on_axis(
    data: Any, chain: Anisotropy, steps: Steps, height: Number, factors: Cells, is_shifted: bool, own: Cells
) -> None:
    out_of_line()
    l, t, g, twisted = _vector(data, own, L), _vector(data, own, T), _vector(data, own, G), _vector(data, own, TWISTED)  # noqa: E741
    error = 0 * abs(height)
    for k in range(data.nodes + data.sources):
        gap = settle(wide_weights_at(data.places)[k] - height)
        sinh, cosh = on_axis(chain, gap if k < data.nodes else -gap)
        l[k], t[k], error = times_i(sinh), cosh, larger(error, angle_error(chain.eta_squared, gap))
    _finish_site(data, steps, error + chain.scale_error, own)
    if is_shifted:
        times_factors(factors, data.nodes, l, g, twisted)
        own[ERROR] = own[ERROR] * data.condition
    else:
        times_table(data.inverse, data.nodes, l, g)
        times_table(data.twist, data.nodes, g, twisted)
    for k in range(data.nodes):
        t[k] = settle(t[k] - times_i(twisted[k]))
    own[TWIST_NORM] = own[TWIST_NORM] + (1 + data.twist_norm) * own[NORM]


@kernel
def _fill_omegas(data: Any, steps: Steps, p: Cells, q: Cells, pairs: int, inputs: Cells, inexact: Cells) -> None:
    """Of the pair whose cells come first."""
    sinh, cosh = inputs[SINH * pairs], inputs[COSH * pairs]
    psi, psi_error, local, local_error = _psi(data, steps, (sinh, cosh), p, q)
    forth = _dot(data.nodes, _vector(data, p, T), _vector(data, q, G))
    mixed = forth - _dot(data.nodes, _vector(data, q, T), _vector(data, p, G))
    mixed_size = abs(p[TWIST_NORM]) * abs(q[NORM]) + abs(q[TWIST_NORM]) * abs(p[NORM])
    pole, error = 1 / (2 * (1 - sinh * sinh)), real_part(p[ERROR]) + real_part(q[ERROR])
    omega, omega_prime = settle(psi - steps.delta * pole), settle(mixed + local + sinh * cosh * pole)
    inputs[OMEGA * pairs], inputs[OMEGA_PRIME * pairs] = omega, omega_prime
    # The bound runs in real numbers, for which the moduli stand in.
    omega_error = psi_error + error * abs(steps.delta * pole)
    prime_error = local_error + error * (mixed_size + abs(sinh * cosh * pole))
    inexact[OMEGA * pairs] = with_error(abs(omega), COMPLEX_ROUNDING * (omega_error + abs(omega)))
    inexact[OMEGA_PRIME * pairs] = with_error(abs(omega_prime), COMPLEX_ROUNDING * (prime_error + abs(omega_prime)))


@kernel
def _fill(address: int, block: Block, inputs: Cells, inexact: Cells) -> None:
    data, sites, real = data_of(address), block.sites, block.real_scratch
    pairs, each = sites * (sites - 1) // 2, site_cells(data.nodes, data.sources)
    chain = fill_all_but_omegas(data.eta_squared, block, real, inexact)
    for cell in range(PER_PAIR * pairs + CONSTANTS):
        inputs[cell] = real[cell]
    for pair in range(pairs):
        for odd in (SINH, HALF_SINH):
            inputs[odd * pairs + pair] = times_i(real[odd * pairs + pair])

    steps, own = Steps(chain.sigma, chain.delta, chain.half_sinh, chain.half_cosh), block.site_scratch
    is_shifted = largest_lane(abs(block.shifts[sites])) > 0
    if is_shifted:
        factorise(data, chain, real)
    for site in range(sites):
        height = settle((block.lam[site] - data.centre) + block.shifts[site])
        _prepare_on_axis(data, chain, steps, height, real, is_shifted, own[site * each :])
    pair = 0
    for i in range(sites):
        for j in range(i + 1, sites):
            _fill_omegas(data, steps, own[i * each :], own[j * each :], pairs, inputs[pair:], inexact[pair:])
            pair += 1


RATIONAL_KERNELS = (LaneKernels("a ring", COMPLEX, _prepare, _omega),)
TRIGONOMETRIC_KERNELS = (InputKernels("an XXZ ring", COMPLEX, _fill),)


@kernel
def site_cells(nodes: int, sources: int) -> int:
    return FIRST_VECTOR + VECTORS * (nodes + sources)
