"""Call a user's function for many points at once, where that must give what single calls give.

With plain arrays, `np.min([a, b])` or `a - a.mean()` would mix the points without an error. The function
therefore gets a `Column` for each axis, which acts as one number and allows only operations that keep the points
apart. Anything else abandons the attempt.
"""

from collections.abc import Callable, Mapping
from typing import Any, NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

# Beside numpy's ufuncs.
ELEMENTWISE = {np.where, np.clip, np.real, np.imag, np.angle, np.sinc, np.round}
MOST_ENTRIES = 64  # of an array of Columns, each of which takes megabytes


class _NeedsSingleCalls(BaseException):
    """Not an Exception, so that the user's own `except` does not take another branch instead."""


def _abandon(*arguments: Any) -> NoReturn:
    raise _NeedsSingleCalls


def _as_objects(value: Any) -> np.ndarray:
    """A Column, a number, or a nested list or an array of either."""
    return np.array(value, object)


def _apply(operation: Callable[..., Any], operands: tuple[Any, ...]) -> Any:
    """Operands may also be small arrays, with an entry for each site, say. The result is then an array of Columns."""

    def on_entries(*entries: Any) -> Column:
        result = operation(*map(Column.values_of, entries))
        return Column(result) if isinstance(result, np.ndarray | np.generic) else _abandon()

    arrays = np.broadcast_arrays(*map(_as_objects, operands))
    if arrays[0].size > MOST_ENTRIES:
        _abandon()
    results = np.empty(arrays[0].shape, object)
    for index in np.ndindex(results.shape):
        results[index] = on_entries(*(array[index] for array in arrays))
    return results[()]


class Column(NDArrayOperatorsMixin):
    """One number, with a value for each point."""

    def __init__(self, values: Any) -> None:
        self._values = values

    @staticmethod
    def values_of(value: Any) -> Any:
        """For code that keeps the points apart by itself. Anything but a Column stays as it is."""
        return value._values if isinstance(value, Column) else value

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *operands: Any, **options: Any) -> Any:
        is_augmented = list(options) == ["out"] and options["out"][0] is self  # a += 1 only rebinds a number
        if method != "__call__" or ufunc.signature or (options and not is_augmented):
            _abandon()
        return _apply(ufunc, operands)

    def __array_function__(self, function: Any, types: Any, operands: tuple[Any, ...], options: Any) -> Any:
        return _apply(function, operands) if function in ELEMENTWISE and not options else _abandon()

    def __getattr__(self, name: str) -> Any:
        """numpy applies sin to an array of objects by calling each one's method of that name."""
        if name.startswith("_"):
            raise AttributeError(name)
        if name in ("real", "imag"):
            return getattr(np, name)(self)
        ufunc = getattr(np, name, None)
        return (lambda *others: ufunc(self, *others)) if isinstance(ufunc, np.ufunc) else _abandon()

    __bool__ = __float__ = __complex__ = __int__ = __index__ = __round__ = __repr__ = __hash__ = _abandon


def at_once(function: Callable[[Mapping[str, Any]], Any], values: Mapping[str, np.ndarray]) -> Any:
    """The function of a Column for each of these arrays; None if it needs single calls."""
    try:
        # Integers would overflow without a word.
        return function({name: Column(column * 1.0) for name, column in values.items()})
    except (Exception, _NeedsSingleCalls):  # single calls will either work or say what is wrong
        return None


def as_matrix(entries: Any, count: int) -> np.ndarray:
    """From a list of Columns and numbers, a row for each point."""
    if (entries := _as_objects(entries)).ndim != 1:
        _abandon()
    matrix = np.stack([np.broadcast_to(Column.values_of(entry), count) for entry in entries], axis=1)
    return matrix if matrix.dtype.kind in "iufc" else _abandon()
