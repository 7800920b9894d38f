"""The bilinear form in tracked lanes, which bound its rounding. `form` has the formula and the names."""

from collections.abc import Callable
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
from heisenrho.runtime.numbers.kinds import COMPLEX, REAL
from heisenrho.runtime.numbers.lanes import Number, limbs_of, settle, times_i
from heisenrho.runtime.numbers.lanewise import (
    imaginary_part,
    larger,
    largest_lane,
    real_part,
    square_root,
    where_less,
    whole_real_part,
)
from heisenrho.runtime.numbers.running_errors import error_of, with_error
from heisenrho.runtime.numbers.tracked import room_for_tracked, tracked, tracked_cells, untracked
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
from heisenrho.runtime.states.forms import Block, InputKernels, LaneKernels

# A site's cells: f and h; the vectors l, t, g and V·g; and the tangents of the nodes and of the sources.
FILLING, HOLE, FIRST_VECTOR = range(3)
L, T, G, TWISTED, PLACES = range(5)
# A complex product rounds about this many times as much as the real one that stands in for it in the circuit's bound.
COMPLEX_ROUNDING = 4


@kernel
def _tracked_a_site(nodes: int, sources: int) -> int:
    return FIRST_VECTOR + (PLACES + 1) * nodes + sources


@kernel
def _vector(data: Any, own: Cells, which: int) -> Cells:
    return own[FIRST_VECTOR + which * data.nodes :]


@kernel
def _own_coupling(data: Any, like: Cells) -> Coupling:
    return Coupling(complex_entry(data.constants, 0, like), complex_entry(data.constants, 1, like))


@kernel
def _fill_site(data: Any, at: Coupling, stretch: Number, lam: Bracket, own: Cells) -> None:
    """f, h, l and t. The tangents are multiplied by `stretch`, which a filling that stays fixed does not see."""
    out_of_line()
    places, twist = _vector(data, own, PLACES), complex_entry(data.constants, 2, own)
    one = one_of(own)
    of_filling, seen, unseen = (at, stretch, one) if data.is_on_line else (_own_coupling(data, own), one, stretch)
    for k in range(data.nodes + data.sources):
        places[k] = seen * complex_entry(data.places, k, own)
    site = occupation(
        of_filling, (lam[0], unseen * lam[1]), twist, data.nodes, data.sources, places, integers_at(data.counts)
    )
    own[FILLING], own[HOLE] = site
    for k in range(data.nodes):
        _vector(data, own, L)[k], _vector(data, own, T)[k] = vector_entries(at, lam, site, unseen * places[k])


@kernel
def _omegas(data: Any, at: Coupling, x: Bracket, p: Cells, q: Cells, odd: Number) -> tuple[Number, Number]:
    even = dot(data.nodes, _vector(data, p, L), _vector(data, q, G))
    return omegas(at, x, (p[FILLING], p[HOLE]), (q[FILLING], q[HOLE]), even, odd)


# Rational brackets. The λ may leave the axis, as on tier 3's circles.


@kernel
def _prepare(address: int, lam: Number, shift: Number, cells: Cells) -> None:
    data, own = data_of(address, limbs_of(lam)), tracked_cells(cells)
    place, one = settle((lam - times_i(one_of(cells) * data.centre)) + shift), one_of(own)
    _fill_site(data, Coupling(one, 0 * one), one, (tracked(place, abs(place)), one), own)
    times_table(data.inverse, data.nodes, _vector(data, own, L), _vector(data, own, G))


@kernel
def _omega(address: int, difference: Number, first: Cells, second: Cells) -> tuple[Number, Number]:
    data, p, q = data_of(address, limbs_of(difference)), tracked_cells(first), tracked_cells(second)
    x, one = tracked(difference, abs(difference)), one_of(p)
    omega = (x - 1) * (x + 1) * _omegas(data, Coupling(one, 0 * one), (x, one), p, q, 0 * one)[0]
    return untracked(omega), error_of(omega)


# Trigonometric brackets. The λ stay on one axis, and η may be shifted.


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
    ratio = untracked(_own_coupling(data, like).sigma / at.sigma)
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
def _store_complex(value: Number, is_odd: bool, cell: int, inputs: Cells, inexact: Cells) -> None:
    """The circuit's bound runs in real numbers. The modulus stands in, with the sign of its usual part."""
    plain = untracked(value)
    inputs[cell], size, part = plain, abs(plain), imaginary_part(plain) if is_odd else real_part(plain)
    inexact[cell] = with_error(where_less(part, 0.0, -size, size), error_of(value) + COMPLEX_ROUNDING * size)


@kernel
def _store_real(value: Number, is_odd: bool, cell: int, inputs: Cells, inexact: Cells) -> None:
    inputs[cell] = whole_real_part(untracked(value))
    inexact[cell] = with_error(inputs[cell], error_of(value))


@kernel
def _input(cell: int, inputs: Cells, inexact: Cells) -> Number:
    return tracked(inputs[cell], error_of(inexact[cell]))


@kernel
def _pair_omegas(
    data: Any, at: Coupling, p: Cells, q: Cells, pairs: int, inputs: Cells, inexact: Cells
) -> tuple[Number, Number]:
    """Of the one whose cells come first."""
    x = _input(SINH * pairs, inputs, inexact), _input(COSH * pairs, inputs, inexact)
    forth = dot(data.nodes, _vector(data, p, T), _vector(data, q, G))
    back = dot(data.nodes, _vector(data, q, T), _vector(data, p, G))
    return _omegas(data, at, x, p, q, forth - back)


@kernel
def _fill_complex_brackets(eta_squared_at: int, block: Block, inputs: Cells, inexact: Cells) -> Anisotropy:
    real, pairs = block.real_scratch, block.sites * (block.sites - 1) // 2
    chain = fill_all_but_omegas(eta_squared_at, block, real, inexact)
    for cell in range(PER_PAIR * pairs + CONSTANTS):
        inputs[cell] = real[cell]
    for pair in range(pairs):
        for odd in (SINH, HALF_SINH):
            inputs[odd * pairs + pair] = times_i(real[odd * pairs + pair])
    return chain


def _filler(fill_brackets: Callable[..., Anisotropy], store: Callable[..., None]) -> Callable[..., None]:
    """`InputKernels.fill`, for real or for complex inputs."""

    @kernel
    def fill(address: int, block: Block, inputs: Cells, inexact: Cells) -> None:
        data, sites = data_of(address, limbs_of(block.lam[0])), block.sites
        pairs, each = sites * (sites - 1) // 2, _tracked_a_site(data.nodes, data.sources)
        chain, constants = fill_brackets(data.eta_squared, block, inputs, inexact), PER_PAIR * pairs
        at = Coupling(_input(constants + FIRST_MULTIPLE + 2, inputs, inexact), _input(constants, inputs, inexact))

        own, factors = tracked_cells(block.site_scratch), tracked_cells(block.real_scratch)
        is_shifted = largest_lane(abs(block.shifts[sites])) > 0
        is_factorised = is_shifted or not data.inverse
        stretch = _stretch(data, at, own) if is_shifted and data.keeps_angles else one_of(own)
        if is_factorised:
            factorise(data, at, stretch, factors)
        for site in range(sites):
            place = settle((block.lam[site] - data.centre) + block.shifts[site])
            _fill_site(data, at, stretch, _site_brackets(chain, block.s, place), own[site * each :])
            phi, cell = _solve_site(data, factors, is_factorised, own[site * each :]), constants + CONSTANTS + site
            if cell < block.input_cells:
                store(phi, False, cell, inputs, inexact)
        pair = 0
        for i in range(sites):
            for j in range(i + 1, sites):
                both = _pair_omegas(data, at, own[i * each :], own[j * each :], pairs, inputs[pair:], inexact[pair:])
                store(both[0], False, OMEGA * pairs + pair, inputs, inexact)
                store(both[1], True, OMEGA_PRIME * pairs + pair, inputs, inexact)
                pair += 1

    return fill


RATIONAL_KERNELS = (LaneKernels("a Bethe state", COMPLEX, _prepare, _omega),)
_NAME = "a Bethe state of the XXZ chain"
ON_AXIS_KERNELS = InputKernels(_NAME, COMPLEX, _filler(_fill_complex_brackets, _store_complex), LIMBS)
# For a state that `is_real`. Real arithmetic is four times as fast.
AT_ZERO_KERNELS = InputKernels(_NAME, REAL, _filler(fill_all_but_omegas, _store_real), LIMBS)


def site_cells(nodes: int, sources: int, parts: int) -> int:
    return room_for_tracked(_tracked_a_site(nodes, sources), parts)


def scratch_cells(sites: int, factorised_nodes: int) -> int:
    """They hold the inputs in real numbers, and after that the factors."""
    inputs = PER_PAIR * sites * (sites - 1) // 2 + CONSTANTS + sites
    return max(inputs, room_for_tracked(factorised_nodes * (factorised_nodes + 3), parts=1))
