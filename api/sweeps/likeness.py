"""Whether two runs are the same sweep. Processors differ in the last bits of `exp`, so hashes will not do."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache, partial
from types import CodeType
from typing import Any

import numpy as np

ROUNDING = 5e-14  # a few last bits, as a logarithmic range magnifies them
_NUMBER = re.compile(r"(\d+/\d+|\d+\.?\d*(?:e[-+]\d+)?)")
_DIGEST = re.compile(r"\b[0-9a-f]{20}\b(?=>|$)")


def rows_are_close(first: np.ndarray, second: np.ndarray) -> bool:
    """To the rounding of each row's largest entry, or of 1."""
    sizes = np.maximum(1, np.abs(second).max(axis=-1, keepdims=True, initial=0))
    with np.errstate(all="ignore"):
        return bool((np.abs(first - second) <= ROUNDING * sizes).all())


def _value(number: str) -> float:
    top, _, bottom = number.partition("/")
    return int(top) / int(bottom) if bottom else float(top)


def texts_are_close(first: str, second: str) -> bool:
    """The same words, and the same numbers but for rounding."""
    if first == second:
        return True
    ours, theirs = _NUMBER.split(first), _NUMBER.split(second)
    numbers = zip(map(_value, ours[1::2]), map(_value, theirs[1::2]))
    return ours[::2] == theirs[::2] and all(math.isclose(a, b, rel_tol=ROUNDING) for a, b in numbers)


def without_digests(text: str) -> str:
    """For where a `Sketch` stands for the numbers that were too many to print."""
    return _DIGEST.sub("", text)


@lru_cache(4)
def _weights(count: int) -> np.ndarray:
    """Irregular numbers from −1 to 1, from integer arithmetic alone."""
    squares = np.arange(1, count + 1, dtype=np.uint64) ** 2
    return (squares * np.uint64(0x9E3779B97F4A7C15)).view(np.int64) / 2.0**63


class Sketch:
    """Stands for many numbers as a hash does, but moves only as much as they do: it is a weighted sum."""

    def __init__(self) -> None:
        self._total, self._squares, self._arrays = 0.0, 0.0, 0

    def add(self, *arrays: np.ndarray) -> "Sketch":
        for values in arrays:
            floats = np.ascontiguousarray(values, complex).view(float).ravel().clip(-1e100, 1e100)
            self._arrays += 1
            array_weight = 1 + self._arrays**2 % 101 / 101  # so that the order of the arrays matters
            self._total += array_weight * float((floats * _weights(len(floats))).sum())
            self._squares += len(floats) + float(np.einsum("k,k", floats, floats))
        return self

    def summary(self) -> list[float]:
        """The sum, and how far rounding can move it."""
        return [self._total, ROUNDING * math.sqrt(self._squares)]


def sketches_are_close(first: Sequence[float], second: Sequence[float]) -> bool:
    return abs(first[0] - second[0]) <= min(first[1], second[1])


def _constants_of_code(code: CodeType, namespace: dict[str, Any]) -> Iterator[Any]:
    yield from (namespace.get(name) for name in code.co_names)
    for constant in code.co_consts:
        yield from _constants_of_code(constant, namespace) if isinstance(constant, CodeType) else [constant]


def float_constants(function: Callable[..., Any]) -> list[float]:
    """The floats that a function is seen to hold. A change in one, such as a threshold, may alter few results."""
    found = [*getattr(function, "__dict__", {}).values()]
    if isinstance(function, partial):
        found += [*function.args, *function.keywords.values(), *float_constants(function.func)]
    if code := getattr(function, "__code__", None):
        found += _constants_of_code(code, getattr(function, "__globals__", {}))
        found += [*(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values()]
        for cell in function.__closure__ or ():
            with suppress(ValueError):  # a variable that has no value yet
                found.append(cell.cell_contents)
    return [float(value) for value in found if isinstance(value, float)]
