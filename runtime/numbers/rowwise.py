"""Kernels that work on rows of numbers, such as the parameters and the nodes of many states.

Compiled, each lane takes a row, in one to four limbs. While compiling does not pay, the same kernel runs in the
interpreter: on float64 for one limb, and on balls for more.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from flint import arb
from numba import types
from numba.extending import overload

from heisenrho.runtime.jit.ahead import compile_if_it_pays
from heisenrho.runtime.jit.kernels import KERNEL_OPTIONS
from heisenrho.runtime.jit.records import Record
from heisenrho.runtime.jit.routines import Routine
from heisenrho.runtime.numbers.balls import GUARD_BITS, as_limbs, midpoints, working_precision
from heisenrho.runtime.numbers.cells import Cells, aligned_empty, cells_of
from heisenrho.runtime.numbers.lanes import MOST_LIMBS, Lanes, Number

WIDTH = 8
BITS_A_LIMB = 53
MANY_ROWS = 200
FLOATS_ARE_FASTER = 10  # than balls, in the interpreter
# (size, option, shared, own, scratch). The first two are integers for the kernel to interpret. `shared` has the
# constants of all rows, and `own` is one row, which the kernel changes. The option may be a `Record` instead, of which
# compiled code gets the address.
RowKernel = Callable[[int, Any, Cells, Cells, Cells], None]
_SIGNATURE = types.none(types.intp, types.intp, types.float64[::1], types.float64[:, ::1], types.float64[::1])


def at_once(count: int) -> Iterable[Any]:
    """`range` for a loop whose turns are independent. The interpreter takes them all in one, with an array."""
    return [np.arange(count)]


def summed(x: Number) -> Number:
    """Within a loop `at_once`, what this turn adds to a sum."""
    return x.sum()


overload(at_once, jit_options=KERNEL_OPTIONS, strict=False)(lambda count: lambda count: range(count))
overload(summed, jit_options=KERNEL_OPTIONS, strict=False)(lambda x: lambda x: x)


def with_limbs(numbers: np.ndarray, limbs: int) -> np.ndarray:
    """Numbers have their limbs along the last axis. These have the lowest ones cut off, or zeros added."""
    result = np.zeros((*numbers.shape[:-1], limbs))
    result[..., : numbers.shape[-1]] = numbers[..., :limbs]
    return result


def balls_of(numbers: np.ndarray) -> np.ndarray:
    """From limbs, at flint's working precision."""
    return midpoints(np.frompyfunc(arb, 1, 1)(numbers).sum(axis=-1))


def limbs_of_balls(balls: np.ndarray, limbs: int) -> np.ndarray:
    return np.reshape([as_limbs(arb(ball), limbs) for ball in balls.flat], (*balls.shape, limbs))


def estimates(numbers: np.ndarray) -> np.ndarray:
    """Floats, from limbs or from balls."""
    return numbers.astype(float) if numbers.dtype == object else numbers[..., 0]


_ball_sizes = np.frompyfunc(lambda x: -np.inf if x.is_zero() else float(abs(x).mid().log() / arb.const_log2()), 1, 1)


@np.errstate(divide="ignore")
def binary_sizes(numbers: np.ndarray) -> np.ndarray:
    """log₂|x|, from limbs or from balls, which can be too small for a float."""
    return _ball_sizes(numbers).astype(float) if numbers.dtype == object else np.log2(np.abs(numbers[..., 0]))


def joined(rows: np.ndarray, floats: np.ndarray) -> np.ndarray:
    """With these floats as further cells of each row."""
    more = balls_of(floats[..., None]) if rows.dtype == object else with_limbs(floats[..., None], rows.shape[-1])
    return np.concatenate([rows, more], axis=1)


def with_room(rows: np.ndarray, cells: int) -> np.ndarray:
    return joined(rows, np.zeros((len(rows), cells)))


class Constants(NamedTuple):
    """Exact numbers that all rows share."""

    balls: np.ndarray
    limbs: np.ndarray


def constants_of(balls: np.ndarray) -> Constants:
    return Constants(midpoints(balls), limbs_of_balls(balls, MOST_LIMBS))


NO_CONSTANTS = constants_of(np.empty(0, object))


def _routine(function: RowKernel, limbs: int, description: str) -> Routine:
    lanes = Lanes(WIDTH, limbs, 1)
    cells = cells_of(lanes)

    def run_rows(size: int, option: int, shared: np.ndarray, blocks: np.ndarray, scratch: np.ndarray) -> None:
        for block in range(len(blocks)):
            function(size, option, cells(shared), cells(blocks[block]), cells(scratch))

    variant = f"{function.__module__} {function.__name__} {limbs}"
    return Routine(run_rows, _SIGNATURE, f"{description} in {lanes.description}", variant)


def compile_for_many(routines: Sequence[Routine], rows: int, processes: int | None) -> None:
    """So many rows will pay for these routines, which are compiled sooner together than one by one."""
    if rows >= MANY_ROWS:
        compile_if_it_pays(routines, math.inf, processes)


class Rowwise:
    """A kernel, which is compiled for these numbers of limbs.

    From the size and the option, `scratch` gives its number of such cells, and `seconds` a row's time on balls.
    """

    def __init__(
        self,
        function: RowKernel,
        description: str,
        limbs: Iterable[int],
        scratch: Callable[[int, Any], int],
        seconds: Callable[[int, Any], float],
    ) -> None:
        self._function, self._scratch, self.seconds = function, scratch, seconds
        self.routines = {count: _routine(function, count, description) for count in limbs}

    def __call__(self, size: int, option: Any, shared: Constants, rows: np.ndarray) -> np.ndarray:
        """The changed rows. They are floats by row, cell and limb; or balls, which take flint's working precision."""
        if not len(rows):
            return rows
        if rows.dtype != object:
            limbs, seconds = rows.shape[-1], len(rows) * self.seconds(size, option)
            if compile_if_it_pays([self.routines[limbs]], seconds if limbs > 1 else seconds / FLOATS_ARE_FASTER):
                return self._in_lanes(size, option, shared.limbs[:, :limbs], rows)
        return self.interpreted(size, option, shared.balls, rows)

    @np.errstate(all="ignore")
    def interpreted(self, size: int, option: Any, shared: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """Of balls, only the midpoints count."""
        if rows.dtype != object and (limbs := rows.shape[-1]) > 1:
            with working_precision(BITS_A_LIMB * limbs + GUARD_BITS):
                return limbs_of_balls(self.interpreted(size, option, shared, balls_of(rows)), limbs)
        changed, shared = rows.copy(), shared.astype(rows.dtype)
        for row in changed.reshape(rows.shape[:2]):
            self._function(size, option, shared, row, np.full(self._scratch(size, option), 0 * row[0], row.dtype))
        return midpoints(changed) if rows.dtype == object else changed

    def _in_lanes(self, size: int, option: Any, shared: np.ndarray, rows: np.ndarray) -> np.ndarray:
        count, cells, limbs = rows.shape
        filled = rows.take(range(count + -count % WIDTH), axis=0, mode="clip") if count % WIDTH else rows
        blocks = aligned_empty(filled.size).reshape(-1, cells * limbs, WIDTH)
        blocks[:] = filled.reshape(-1, WIDTH, cells * limbs).transpose(0, 2, 1)
        scratch = aligned_empty(self._scratch(size, option) * limbs * WIDTH)
        option = option.address if isinstance(option, Record) else option
        self.routines[limbs](size, option, shared.repeat(WIDTH), blocks.reshape(len(blocks), -1), scratch)
        return blocks.transpose(0, 2, 1).reshape(-1, cells, limbs)[:count]
