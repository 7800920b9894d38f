"""The Fermi sea of rapidities u from −B to B. With S(u) = [iu]/i, g = 2(Δ + 1) and κ = η/sinh η, let

    (K f)(u) = (κ/2π) ∫ dv f(v) 2Δ/(1 + S(u − v)²),     (1 + K) Z = 1,     (1 + K) R = g/(2(1 + g S²)).

Z is the dressed charge, κR/π the density of the spins that are down, and hZ − R the dressed energy. That vanishes at
the edge B, which gives the field. The integrals are Gauss–Legendre sums over the positive nodes, as all is even in u.
"""

from typing import NamedTuple

from heisenrho.runtime.jit.kernels import kernel
from heisenrho.runtime.numbers.cells import Cells
from heisenrho.runtime.numbers.lanes import Number, settle
from heisenrho.runtime.numbers.lanewise import where_less
from heisenrho.runtime.numbers.linear import factorise, solve
from heisenrho.runtime.numbers.rowwise import Rowwise, at_once, summed
from heisenrho.runtime.states.anisotropic.axis import Axis, axis_of, on_axis

# A sea's row. First what is asked: a field or a magnetisation, and an edge to try, between two bounds.
DELTA, ETA_SQUARED, GOAL, NEXT_EDGE, NARROWEST, WIDEST = range(6)
# Then what was found there. The energy is that of a site, without the field's term.
EDGE, MISS, FIELD, MAGNETISATION, SUSCEPTIBILITY, ENERGY, EDGE_CHARGE, CELLS = range(6, 14)
# The bits of the kernel's option.
GOAL_IS_MAGNETISATION, IS_CORRECTED = 1, 2


class Sums(NamedTuple):
    """The cells of each node. The edge counts as the last node, with no weight."""

    places: Cells
    weights: Cells  # with κ/2π
    sinhs: Cells
    coshs: Cells
    charges: Cells
    responses: Cells


@kernel
def _solve_sea(size: int, is_corrected: int, rule: Cells, delta: Number, axis: Axis, at: Sums, matrix: Cells) -> None:
    """Z and R."""
    g = 2 * (delta + 1)
    for k in at_once(size):
        at.sinhs[k], at.coshs[k] = on_axis(axis, at.places[k])
        at.charges[k], at.responses[k] = 0 * g + 1, 0.5 * g / (1 + g * at.sinhs[k] * at.sinhs[k])
    for other in range(size):
        for k in at_once(other + 1):
            near = on_axis(axis, at.places[k] - at.places[other])[0]  # whose addition theorem would cancel
            far = at.sinhs[k] * at.coshs[other] + at.coshs[k] * at.sinhs[other]
            matrix[k * size + other] = matrix[other * size + k] = (
                2 * delta * (1 / (1 + near * near) + 1 / (1 + far * far))
            )
    for other in range(size):
        for k in at_once(size):
            cell = k * size + other
            matrix[cell] = at.weights[other] * (matrix[cell] + rule[2 * size + cell] if is_corrected else matrix[cell])
        matrix[other * (size + 1)] = matrix[other * (size + 1)] + 1
    factorise(size, matrix)
    solve(size, matrix, at.charges)
    solve(size, matrix, at.responses)


@kernel
def _kernel_slope(axis: Axis, gap: Number) -> Number:
    """Of 1/(1 + S²), over −2κ."""
    sinh, cosh = on_axis(axis, gap)
    inverse = 1 / (1 + sinh * sinh)
    return sinh * cosh * inverse * inverse


@kernel
def _choose_next_edge(found: Number, slope: Number, row: Cells) -> None:
    """Newton's step within the bounds. It is near that for the logarithm, as the value can fall exponentially."""
    edge, miss = row[NEXT_EDGE], settle(found - row[GOAL])
    excess = where_less(row[MAGNETISATION], 0.0, -row[GOAL], miss)  # past the widest sea the field rises again
    narrowest, widest = where_less(excess, 0.0, row[NARROWEST], edge), where_less(excess, 0.0, edge, row[WIDEST])
    halfway = settle(0.5 * (narrowest + where_less(widest, 2 * narrowest + 2, widest, 2 * narrowest + 2)))
    step = settle(-2 * miss * found / ((found + row[GOAL]) * slope))
    step = where_less(step, edge + 1, step, edge + 1)
    is_inside = settle(narrowest - edge - step) * settle(widest - edge - step)
    row[NEXT_EDGE] = where_less(is_inside, 0.0, settle(edge + step), halfway)
    row[EDGE], row[MISS], row[NARROWEST], row[WIDEST] = edge, miss, narrowest, widest


@kernel
def _try_edge(size: int, option: int, rule: Cells, row: Cells, scratch: Cells) -> None:
    """`rule` has the place of each node and its weight over 2π, and then any corrections. The edge's is 1/2π."""
    delta, edge, last = row[DELTA], row[NEXT_EDGE], size - 1
    axis = axis_of(delta, row[ETA_SQUARED])
    at = Sums(
        scratch, scratch[size:], scratch[2 * size :], scratch[3 * size :], scratch[4 * size :], scratch[5 * size :]
    )
    for k in at_once(size):
        at.places[k], at.weights[k] = settle(edge * rule[2 * k]), settle(edge * axis.scale * rule[2 * k + 1])
    at.weights[last] = 0 * edge
    _solve_sea(size, option & IS_CORRECTED, rule, delta, axis, at, scratch[6 * size :])

    charge, g = at.charges[last], 2 * (delta + 1)
    field, bare = settle(at.responses[last] / charge), 0.5 * g / (1 + g * at.sinhs[last] * at.sinhs[last])
    down, energy, energy_slope = 0 * delta, 0.25 * delta, 4 * at.sinhs[last] * at.coshs[last] * bare * bare
    for k in at_once(last):
        density = 4 * at.weights[k] * at.responses[k]
        down, energy = down + summed(density), energy - summed(0.5 * g * density / (1 + g * at.sinhs[k] * at.sinhs[k]))
        bend = _kernel_slope(axis, edge - at.places[k]) + _kernel_slope(axis, edge + at.places[k])
        energy_slope = energy_slope + summed(
            4 * delta * at.weights[k] * bend * (field * at.charges[k] - at.responses[k])
        )
    # Both are slopes in the edge.
    field_slope = -axis.scale * energy_slope / charge
    magnetisation_slope = -4 * axis.scale * rule[2 * last + 1] * at.responses[last] * charge

    row[FIELD], row[MAGNETISATION], row[ENERGY], row[EDGE_CHARGE] = field, settle(0.5 - down), settle(energy), charge
    row[SUSCEPTIBILITY] = settle(magnetisation_slope / field_slope)
    if option & GOAL_IS_MAGNETISATION:
        found, slope = row[MAGNETISATION], magnetisation_slope
    else:
        found, slope = field, field_slope
    _choose_next_edge(found, slope, row)


TRY_EDGE = Rowwise(
    _try_edge,
    "the Fermi sea",
    limbs=(1, 2, 3),
    scratch=lambda size, _: size * (size + 6),
    seconds=lambda size, _: 2e-4 * size + 1e-5 * size**2,
)
