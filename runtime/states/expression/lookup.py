"""An even ω in lanes: each lane finds its square of `pieces`, and all then sum their polynomials together.

The kernels are the same for every ω, so a new formula or a new value of a parameter compiles nothing.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from heisenrho.runtime.jit.kernels import kernel
from heisenrho.runtime.jit.records import Record
from heisenrho.runtime.jit.routines import SlotError, call_back
from heisenrho.runtime.numbers.cells import Cells, floats_of
from heisenrho.runtime.numbers.constants import floats_at, record_at
from heisenrho.runtime.numbers.kinds import COMPLEX, IMAGINARY, REAL
from heisenrho.runtime.numbers.lanes import Number, add_product, limbs_of, settle, width_of
from heisenrho.runtime.numbers.lanewise import real_part
from heisenrho.runtime.states.expression.pieces import CUT, FITTED, SHELLS, SQUARE, Pieces, most_terms
from heisenrho.runtime.states.forms import ANYWHERE, SHIFT_INVARIANT, LaneKernels, LaneOmega

# For two limbs and for three: `Pieces.request`, and the addresses of the squares about the origin, once known.
_TABLES = np.dtype([("requests", "i8", 2), ("shells", "i8", (2, SHELLS))])
_tables_at, _square_at = record_at(_TABLES), record_at(SQUARE)
# The cells into which the lanes' squares are gathered.
_DIFFERENCE, _CENTRE, _INVERSE_RADIUS, _NOISE, _COEFFICIENTS = range(5)
NO_SQUARE = 0


@kernel
def _requested(request: int, number: int) -> int:
    found = call_back(request, number)
    if found == 0:
        raise SlotError
    return found


@kernel
def _locate(address: int, limbs: int, kind: int, real: float, imaginary: float) -> int:
    """The address of the fitted square that holds this difference, and that serves its kind."""
    shell, half_side = 0, 0.5
    while not (abs(real) <= half_side and abs(imaginary) <= half_side):
        shell, half_side = shell + 1, 3 * half_side
        if shell == SHELLS:
            return NO_SQUARE
    tables = _tables_at(address)
    request = tables.requests[limbs - 2]
    if not tables.shells[limbs - 2, shell]:
        tables.shells[limbs - 2, shell] = _requested(request, shell)
    found = tables.shells[limbs - 2, shell]
    square = _square_at(found)
    while square.fate == CUT:
        inner, x, y = square.side / 6, real - square.centre[0], imaginary - square.centre[1]
        child = 3 * (1 + (x > inner) - (x < -inner)) + 1 + (y > inner) - (y < -inner)
        if not square.children[child]:
            square.children[child] = _requested(request, 9 * found + child)
        found = square.children[child]
        square = _square_at(found)
    return found if square.fate == FITTED and square.coefficients[kind] else NO_SQUARE


@kernel
def _omega(address: int, kind: int, x: Number, cells: Cells) -> tuple[Number, Number]:
    """A lane without a square gets an infinite error, which sends its point on."""
    width, limbs, parts = width_of(x), limbs_of(x), 2 if kind == COMPLEX else 1
    floats, rows = floats_of(cells), parts * limbs  # a cell has that many rows of lanes
    cells[_DIFFERENCE], cells[_CENTRE], cells[_INVERSE_RADIUS], cells[_NOISE] = x, 0.0, 0.0, math.inf
    cells[_COEFFICIENTS], terms = 0.0, 1
    for lane in range(width):
        first, second = floats[lane], floats[limbs * width + lane] if kind == COMPLEX else 0.0
        real, imaginary = (0.0, first) if kind == IMAGINARY else (first, second)
        found = _locate(address, limbs, kind, real, imaginary)
        if found == NO_SQUARE:
            continue
        square = _square_at(found)
        floats[_CENTRE * rows * width + lane] = square.centre[1 if kind == IMAGINARY else 0]
        if kind == COMPLEX:
            floats[(_CENTRE * rows + limbs) * width + lane] = square.centre[1]
        floats[_INVERSE_RADIUS * rows * width + lane] = square.inverse_radius
        floats[_NOISE * rows * width + lane] = square.noise
        while terms < square.terms:
            cells[_COEFFICIENTS + terms] = 0.0
            terms += 1
        coefficients = floats_at(square.coefficients[kind])
        for row in range(square.terms * rows):
            floats[(_COEFFICIENTS * rows + row) * width + lane] = coefficients[row]

    u = settle(settle(x - cells[_CENTRE]) * real_part(cells[_INVERSE_RADIUS]))
    value = cells[_COEFFICIENTS + terms - 1]
    for k in range(terms - 2, -1, -1):
        value = add_product(cells[_COEFFICIENTS + k], value, u)
    return value, real_part(cells[_NOISE])


@kernel
def _prepare(address: int, lam: Number, shift: Number, own: Cells) -> None:
    """Nothing depends on a single λ. A site's cells are scratch memory."""


@kernel
def _imaginary_omega(address: int, t: Number, first: Cells, second: Cells) -> tuple[Number, Number]:
    return _omega(address, IMAGINARY, t, first)


@kernel
def _real_omega(address: int, x: Number, first: Cells, second: Cells) -> tuple[Number, Number]:
    return _omega(address, REAL, x, first)


@kernel
def _complex_omega(address: int, x: Number, first: Cells, second: Cells) -> tuple[Number, Number]:
    return _omega(address, COMPLEX, x, first)


@kernel
def distance_to_poles(address: int, kind: int, lam: np.ndarray, direction: np.ndarray) -> float:
    reach = math.inf
    for i in range(len(lam)):
        for j in range(i + 1, len(lam)):
            x = lam[i] - lam[j]
            found = _locate(address, 2, kind, x.real, x.imag)
            distance = 0.0 if found == NO_SQUARE else _square_at(found).reach
            reach = min(reach, distance / abs(direction[i] - direction[j]))
    return reach


KERNELS = tuple(
    LaneKernels("an even expression", kind, _prepare, omega)
    for kind, omega in ((IMAGINARY, _imaginary_omega), (REAL, _real_omega), (COMPLEX, _complex_omega))
)


def even_lanes(function: Callable[[Any], Any], is_complex: bool) -> LaneOmega:
    """For this function on balls. One that is complex on the axes has no use for real arithmetic."""
    pieces = [Pieces(function, limbs) for limbs in (2, 3)]
    tables = Record(_TABLES, keep=pieces, requests=[each.request.address for each in pieces], shells=0)
    domain = ANYWHERE if is_complex else SHIFT_INVARIANT
    return LaneOmega(tables, KERNELS, _COEFFICIENTS + most_terms(3), domain, reach=distance_to_poles)
