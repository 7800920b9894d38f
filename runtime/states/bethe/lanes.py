"""The bilinear form in tracked lanes, which bound its rounding. `form` has the formula and the names."""

from typing import Any

from heisenrho.runtime.circuit.trigonometric import (
    CONSTANTS,
    COSH,
    FIRST_MULTIPLE,
    HALF_SINH,
    OMEGA,
    OMEGA_PRIME,
    PER_PAIR,
    SINH,
)
from heisenrho.runtime.jit.kernels import kernel, out_of_line
from heisenrho.runtime.numbers.cells import Cells, one_of
from heisenrho.runtime.numbers.constants import integers_at
from heisenrho.runtime.numbers.kinds import AT_ZERO, COMPLEX
from heisenrho.runtime.numbers.lanes import Number, limbs_of, settle, times_i
from heisenrho.runtime.numbers.lanewise import (
    imaginary_part,
    larger,
    largest_lane,
    real_part,
    square_root,
    where_less,
)
from heisenrho.runtime.numbers.running_errors import (
    error_of,
    room_for_tracked,
    tracked,
    tracked_cells,
    value_of,
    with_error,
)
from heisenrho.runtime.states.anisotropic.bracket_lanes import (
    ERROR_A_RADIAN,
    Anisotropy,
    angle_error,
    fill_all_but_omegas,
    sine_and_cosine,
)
from heisenrho.runtime.states.bethe.form import Bracket, Coupling, occupation, omegas, vector_entries
from heisenrho.runtime.states.bethe.gaudin_lanes import complex_entry, dot, factorise, times_factors, times_table
from heisenrho.runtime.states.bethe.tables import LIMBS, data_of
from heisenrho.runtime.states.bethe.thermal_filling import thermal_occupation
from heisenrho.runtime.states.forms import Block, InputKernels, LaneKernels

# A site's cells: f and h; the vectors l, t, g and V·g; and the tangents of the nodes and of the sources.
FILLING, HOLE, FIRST_VECTOR = range(3)
L, T, G, TWISTED, TANGENTS = range(5)
# A complex product rounds about this many times as much as the real one that stands in for it in the circuit's bound.
COMPLEX_ROUNDING = 4


@kernel
def _tracked_a_site(nodes: int, sources: int) -> int:
    return FIRST_VECTOR + (TANGENTS + 1) * nodes + sources


@kernel
def _vector(data: Any, own: Cells, which: int) -> Cells:
    return own[FIRST_VECTOR + which * data.nodes :]


@kernel
def _own_coupling(data: Any, like: Cells) -> Coupling:
    return Coupling(complex_entry(data.constants, 0, like), complex_entry(data.constants, 1, like))


@kernel
def _fill_site(data: Any, at: Coupling, stretch: Number, lam: Bracket, own: Cells) -> None:
    """f, h, l and t, at the coupling `at`, where the tangents of the nodes are multiplied by `stretch`."""
    out_of_line()
    if data.is_on_line:  # the filling follows a shift of η
        of_filling, stretch_of_nodes, its_lam = at, stretch, lam
    else:  # it stays fixed, so the tangent of λ is stretched back instead
        of_filling, stretch_of_nodes, its_lam = _own_coupling(data, own), one_of(own), (lam[0], stretch * lam[1])
    tangents, twist = _vector(data, own, TANGENTS), complex_entry(data.constants, 2, own)
    for k in range(data.nodes + data.sources):
        tangents[k] = stretch_of_nodes * complex_entry(data.tangents, k, own)
    if data.has_rule:
        site = thermal_occupation(of_filling, its_lam, data.nodes, tangents)
    else:
        site = occupation(of_filling, its_lam, twist, data.nodes, data.sources, tangents, integers_at(data.counts))
    own[FILLING], own[HOLE] = site
    for k in range(data.nodes):
        tangent = tangents[k] if data.is_on_line else stretch * tangents[k]
        _vector(data, own, L)[k], _vector(data, own, T)[k] = vector_entries(at, lam, site, tangent)


@kernel
def _omegas(data: Any, at: Coupling, x: Bracket, p: Cells, q: Cells, odd: Number) -> tuple[Number, Number]:
    even = dot(data.nodes, _vector(data, p, L), _vector(data, q, G))
    return omegas(at, x, (p[FILLING], p[HOLE]), (q[FILLING], q[HOLE]), even, odd)


# Rational brackets. The λ may leave the axis, as on tier 3's circles.


@kernel
def _prepare(address: int, lam: Number, shift: Number, cells: Cells) -> None:
    data, own = data_of(address, limbs_of(lam)), tracked_cells(cells)
    shifted, one = settle((lam - times_i(one_of(cells) * data.centre)) + shift), one_of(own)
    _fill_site(data, Coupling(one, 0 * one), one, (tracked(shifted, abs(shifted)), one), own)
    times_table(data.inverse, data.nodes, _vector(data, own, L), _vector(data, own, G))


@kernel
def _omega(address: int, difference: Number, first: Cells, second: Cells) -> tuple[Number, Number]:
    data, p, q = data_of(address, limbs_of(difference)), tracked_cells(first), tracked_cells(second)
    x, one = tracked(difference, abs(difference)), one_of(p)
    omega = (x - 1) * (x + 1) * _omegas(data, Coupling(one, 0 * one), (x, one), p, q, 0 * one)[0]
    return value_of(omega), error_of(omega)


# Trigonometric brackets. The λ stay on one axis, and η may be shifted.
# That axis is the imaginary one, with complex inputs. Only the kind AT_ZERO has `block.s > 0`, and real inputs.


@kernel
def _site_brackets(chain: Anisotropy, s: int, t: Number) -> Bracket:
    """Of λ = t, or with s = −1 of λ = it."""
    (sine, cosh), error = sine_and_cosine(-s * chain.eta_squared, t), angle_error(chain.eta_squared, t)
    sinh = settle(chain.scale * sine)
    sinh_error = (error + chain.scale_error) * abs(sinh) + ERROR_A_RADIAN * abs(chain.scale) * abs(t)
    lam = tracked(sinh, sinh_error) if s > 0 else tracked(times_i(sinh), sinh_error)
    return lam, tracked(cosh, error * larger(abs(cosh), 1.0))


@kernel
def _stretch(data: Any, at: Coupling, like: Cells) -> Number:
    """√(σ₀/σ), which keeps tanh ηβ as at the state's own σ₀. Its error is one of the data, so two limbs will do."""
    ratio = value_of(_own_coupling(data, like).sigma / at.sigma)
    rough = square_root(real_part(ratio))
    return tracked(settle(0.5 * (rough + ratio / (0 * ratio + rough))), 0 * rough)


@kernel
def _solve_site(data: Any, factors: Cells, is_factorised: bool, own: Cells) -> Number:
    """Fill in g, and take V·g from t. Returns φ."""
    t, g, twisted = _vector(data, own, T), _vector(data, own, G), _vector(data, own, TWISTED)
    if is_factorised:
        times_factors(factors, data.nodes, _vector(data, own, L), g, twisted)
    else:
        times_table(data.inverse, data.nodes, _vector(data, own, L), g)
        times_table(data.twist, data.nodes, g, twisted)
    total = 0 * one_of(own)
    for k in range(data.nodes):
        t[k], total = t[k] - twisted[k], total + g[k]
    return data.spin * (own[FILLING] - own[HOLE] - 2 * total)


@kernel
def _store(block: Block, value: Number, is_odd: bool, cell: int, inputs: Cells, inexact: Cells) -> None:
    inputs[cell] = plain = value_of(value)  # real cells keep the real part
    if block.s > 0:
        inexact[cell] = with_error(plain, error_of(value))
    else:  # The circuit's bound runs in real numbers. The modulus stands in, with the sign of its usual part.
        size, part = abs(plain), imaginary_part(plain) if is_odd else real_part(plain)
        inexact[cell] = with_error(where_less(part, 0.0, -size, size), error_of(value) + COMPLEX_ROUNDING * size)


@kernel
def _input(cell: int, inputs: Cells, inexact: Cells) -> Number:
    return tracked(inputs[cell], error_of(inexact[cell]))


@kernel
def _fill_brackets(data: Any, block: Block, inputs: Cells, inexact: Cells) -> Anisotropy:
    """All inputs but ω, ω′ and φ. They are made in real numbers, where an odd one at imaginary λ lacks its factor i."""
    real, pairs = block.real_scratch, block.sites * (block.sites - 1) // 2
    chain = fill_all_but_omegas(data.eta_squared, block, real, inexact)
    for cell in range(PER_PAIR * pairs + CONSTANTS):
        inputs[cell] = real[cell]
    if block.s < 0:
        for pair in range(pairs):
            for odd in (SINH, HALF_SINH):
                inputs[odd * pairs + pair] = times_i(real[odd * pairs + pair])
    return chain


@kernel
def _fill_pair(data: Any, block: Block, at: Coupling, p: Cells, q: Cells, inputs: Cells, inexact: Cells) -> None:
    """ω and ω′ of the sites p and q, which are the pair whose cells come first."""
    pairs = block.sites * (block.sites - 1) // 2
    x = _input(SINH * pairs, inputs, inexact), _input(COSH * pairs, inputs, inexact)
    forth = dot(data.nodes, _vector(data, p, T), _vector(data, q, G))
    back = dot(data.nodes, _vector(data, q, T), _vector(data, p, G))
    omega, omega_prime = _omegas(data, at, x, p, q, forth - back)
    _store(block, omega, False, OMEGA * pairs, inputs, inexact)
    _store(block, omega_prime, True, OMEGA_PRIME * pairs, inputs, inexact)


@kernel
def _fill(address: int, block: Block, inputs: Cells, inexact: Cells) -> None:
    """The brackets; G at the Δ of each lane; the vectors and φ of each site; and then each pair."""
    data, sites = data_of(address, limbs_of(block.lam[0])), block.sites
    chain, first_constant = _fill_brackets(data, block, inputs, inexact), PER_PAIR * sites * (sites - 1) // 2
    at = Coupling(_input(first_constant + FIRST_MULTIPLE + 2, inputs, inexact), _input(first_constant, inputs, inexact))

    of_sites, factors = tracked_cells(block.site_scratch), tracked_cells(block.real_scratch)
    is_shifted = largest_lane(abs(block.shifts[sites])) > 0
    is_factorised = is_shifted or not data.inverse
    stretch = _stretch(data, at, of_sites) if is_shifted and data.keeps_angles else one_of(of_sites)
    if is_factorised:
        factorise(data, at, stretch, factors)

    each = _tracked_a_site(data.nodes, data.sources)
    for site in range(sites):
        own, shifted = of_sites[site * each :], settle((block.lam[site] - data.centre) + block.shifts[site])
        _fill_site(data, at, stretch, _site_brackets(chain, block.s, shifted), own)
        phi, cell = _solve_site(data, factors, is_factorised, own), first_constant + CONSTANTS + site
        if cell < block.input_cells:  # a circuit with the spin flip has no φ
            _store(block, phi, False, cell, inputs, inexact)

    pair = 0
    for i in range(sites):
        for j in range(i + 1, sites):
            _fill_pair(data, block, at, of_sites[i * each :], of_sites[j * each :], inputs[pair:], inexact[pair:])
            pair += 1


RATIONAL_KERNELS = (LaneKernels("a Bethe state", COMPLEX, _prepare, _omega),)
ON_AXIS_KERNELS = InputKernels("a Bethe state of the XXZ chain", COMPLEX, _fill, LIMBS)
# For a state that `is_real`. Real arithmetic is four times as fast.
AT_ZERO_KERNELS = ON_AXIS_KERNELS._replace(kind=AT_ZERO)


def site_cells(nodes: int, sources: int, parts: int) -> int:
    return room_for_tracked(_tracked_a_site(nodes, sources), parts)


def scratch_cells(sites: int, factorised_nodes: int) -> int:
    """They hold the inputs in real numbers, and after that the factors."""
    inputs = PER_PAIR * sites * (sites - 1) // 2 + CONSTANTS + sites
    return max(inputs, room_for_tracked(factorised_nodes * (factorised_nodes + 3), parts=1))
