"""The tier for λ that are all close together: a Taylor polynomial about the homogeneous point.

Its variables are the differences λ_p − λ_n. A component with an even number of σ has only terms of
even degree, and likewise odd, so the polynomial is two matrix products with the monomials.
"""

import math
from typing import Any

import numpy as np

from heisenrho.runtime.jit.kernels import kernel
from heisenrho.runtime.jit.routines import Routine, slot_value
from heisenrho.runtime.numbers.cells import Cells, aligned_empty, cells_of
from heisenrho.runtime.numbers.constants import floats_at, indices_at, record_at
from heisenrho.runtime.numbers.lanes import Lanes
from heisenrho.runtime.numbers.panels import PANEL, add_panel, clear_panel
from heisenrho.runtime.tiers.context import context_at
from heisenrho.runtime.tiers.job import TIER_SIGNATURE, Job, accept
from heisenrho.runtime.tiers.taken import Tier

# The table serves λ within a disc of this radius.
LARGEST_RADIUS = 0.12
# It takes seconds to build, once, so a handful of points does not ask for it.
FEWEST_POINTS = 24
WIDTH = 16

TABLE = np.dtype([
    ("degree", "i8"),
    ("tail_terms", "i8"),
    ("tail", "i8"),  # for each degree, a bound on its term of ρ within the unit disc
    ("noise", "f8"),  # of the table itself
    ("counts", "i8"),  # for each degree, the monomials up to it
    ("factors", "i8"),  # for each monomial, an earlier one and the variable that multiplies it
    ("panels", "i8"),
    ("layout", "i8"),  # for each panel, its parity, its start in `coefficients`, and its components (or size)
    ("coefficients", "i8"),  # by panel, monomial of that parity, and component
    ("size", "i8"),
])  # fmt: skip
_table_at, _cells = record_at(TABLE), cells_of(Lanes(WIDTH, 1, 2))


@kernel
def _radius(lam: np.ndarray, point: int) -> float:
    """Of a disc that holds all the λ: the one about the middle of their bounding box."""
    left = right = bottom = top = radius = 0.0
    for site in range(lam.shape[1]):
        z = lam[point, site] - lam[point, -1]
        left, right, bottom, top = min(left, z.real), max(right, z.real), min(bottom, z.imag), max(top, z.imag)
    for site in range(lam.shape[1]):
        z = lam[point, site] - lam[point, -1] - complex(left + right, bottom + top) / 2
        radius = max(radius, z.real * z.real + z.imag * z.imag)
    return math.sqrt(radius) if right - left + top - bottom < 1 else math.inf


@kernel
def enough_are_close(lam: np.ndarray, points: np.ndarray) -> bool:
    close = 0
    for point in points:
        close += _radius(lam, point) <= LARGEST_RADIUS
    return close >= FEWEST_POINTS


@kernel
def _degree_needed(table: Any, radius: float, tol: float) -> int:
    """The lowest degree whose tail is within the tolerance; it may be beyond the table."""
    tail, error = floats_at(table.tail), table.noise
    for degree in range(table.tail_terms - 1, 0, -1):
        error += tail[degree] * radius**degree
        if not error < tol:
            return degree
    return 0


@kernel
def _multiply_panel(table: Any, start: int, parity: int, degree: int, monomials: Cells, results: Cells) -> None:
    counts = indices_at(table.counts)
    clear_panel(results)
    for level in range(parity, degree + 1, 2):
        first = counts[level - 1] if level else 0
        add_panel(results, floats_at(table.coefficients + 8 * start), monomials[first:], counts[level] - first)
        start += PANEL * (counts[level] - first)


@kernel
def _evaluate(
    table: Any, degree: int, lam: np.ndarray, points: np.ndarray, memory: np.ndarray, out: np.ndarray
) -> None:
    variables, factors, layout = lam.shape[1] - 1, indices_at(table.factors), indices_at(table.layout)
    results = _cells(memory)
    differences = results[PANEL:]
    monomials = differences[variables:]
    for lane in range(WIDTH):
        point = points[min(lane, len(points) - 1)]
        for site in range(variables):
            z, at = lam[point, site] - lam[point, variables], (PANEL + site) * 2 * WIDTH + lane
            memory[at], memory[at + WIDTH] = z.real, z.imag
    monomials[0] = 1.0
    for k in range(1, indices_at(table.counts)[degree]):
        monomials[k] = monomials[factors[2 * k]] * differences[factors[2 * k + 1]]
    for first in range(0, table.panels * (PANEL + 2), PANEL + 2):
        _multiply_panel(table, layout[first + 1], layout[first], degree, monomials, results)
        for k in range(PANEL):
            if layout[first + 2 + k] < table.size:
                for lane in range(len(points)):
                    for part in range(out.shape[2]):
                        out[points[lane], layout[first + 2 + k], part] = memory[(2 * k + part) * WIDTH + lane]


def taylor(job: Job, points: np.ndarray) -> None:
    """Accept those of the points that the table can serve. Points that need nearly the same degree share lanes."""
    table, degrees = _table_at(slot_value(context_at(job.address).taylor_table)), np.empty(len(points), np.intp)
    for k, point in enumerate(points):
        radius = _radius(job.lam, point)
        degrees[k] = _degree_needed(table, radius, job.tol) if radius <= LARGEST_RADIUS else table.degree + 1
    served, its_degrees, count = np.empty(len(points), np.intp), np.empty(len(points), np.intp), 0
    for degree in range(table.degree + 1):
        for k, point in enumerate(points):
            if degrees[k] == degree:
                served[count], its_degrees[count], count = point, degree, count + 1
                accept(job, point, Tier.TAYLOR)
    memory = aligned_empty((PANEL + job.lam.shape[1] + indices_at(table.counts)[table.degree]) * 2 * WIDTH)
    for start in range(0, count, WIDTH):
        end = min(start + WIDTH, count)
        _evaluate(table, its_degrees[end - 1], job.lam, served[start:end], memory, job.out)


TAYLOR = Routine(taylor, TIER_SIGNATURE, "the tier for λ that are all close")
