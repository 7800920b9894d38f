"""Linear functions of the components: the dense matrix, an element, a partial trace, an expectation."""

from collections.abc import Sequence
from math import prod

import numpy as np
from numba import types

from heisenrho.runtime.jit.ahead import always_compiles
from heisenrho.runtime.jit.records import Record
from heisenrho.runtime.jit.routines import Routine, caller
from heisenrho.runtime.numbers.cells import aligned_empty, cells_of, keep_alive, one_of
from heisenrho.runtime.numbers.constants import floats_at, indices_at, record_at
from heisenrho.runtime.numbers.lanes import Lanes, add_product
from heisenrho.runtime.symmetry.entries import entry_weights
from heisenrho.runtime.symmetry.operator_basis import OperatorBasis
from heisenrho.runtime.tiers.context import COMPONENTS, as_parts
from heisenrho.runtime.tiers.dispatch import DISPATCH

WIDTH = 32
# Components are below 1e300, so a few thousand of them with such weights cannot overflow.
HARMLESS_WEIGHT = 1e4
_cells = cells_of(Lanes(WIDTH, 1, 1))
# Distinct real forms as sparse rows; and for each output, its place and the forms of its two parts.
_TABLES = np.dtype([(name, "i8") for name in ("forms", "starts", "sources", "weights", "outputs", "targets")])
_tables_at = record_at(_TABLES)
_SIGNATURE = types.none(types.intp, COMPONENTS, COMPONENTS)
call_read_out = caller(_SIGNATURE)


def read_out(address: int, components: np.ndarray, out: np.ndarray) -> None:
    """Write the outputs into out[point, place, part]; other places are left as they are."""
    tables = _tables_at(address)
    starts, sources, weights = indices_at(tables.starts), indices_at(tables.sources), floats_at(tables.weights)
    targets, (count, size, parts) = indices_at(tables.targets), components.shape
    given, results = aligned_empty(size * parts * WIDTH), aligned_empty(tables.forms * parts * WIDTH)
    inputs, outputs = _cells(given), _cells(results)
    into, values = floats_at(given.ctypes.data), floats_at(results.ctypes.data)

    for start in range(0, count, WIDTH):
        for lane in range(WIDTH):
            source = floats_at(components.ctypes.data + min(start + lane, count - 1) * components.strides[0])
            for part in range(parts):
                for k in range(size):
                    into[(part * size + k) * WIDTH + lane] = source[k * parts + part]
        for part in range(parts):
            for form in range(tables.forms):
                total = one_of(inputs) * 0
                for term in range(starts[form], starts[form + 1]):
                    total = add_product(total, weights[term], inputs[part * size + sources[term]])
                outputs[form * parts + part] = total
        for lane in range(min(WIDTH, count - start)):
            target = floats_at(out.ctypes.data + (start + lane) * out.strides[0])
            for k in range(tables.outputs):
                place, real = targets[3 * k], targets[3 * k + 1] * parts * WIDTH + lane
                if parts == 1:
                    target[place] = values[real]
                else:
                    imaginary = targets[3 * k + 2] * 2 * WIDTH + lane
                    target[2 * place] = values[real] - values[imaginary + WIDTH]
                    target[2 * place + 1] = values[real + WIDTH] + values[imaginary]
    keep_alive(given, results)


READ_OUT = Routine(read_out, _SIGNATURE, "the step from components to matrices")


def readers_are_compiled() -> bool:
    """Until the tiers are, or many states have asked for them, numpy keeps up with the points that come."""
    return DISPATCH.is_ready or READ_OUT.is_ready or always_compiles()


class Readout:
    """An array of `shape` for each point: weights[k] · components at flat index places[k], zero elsewhere."""

    def __init__(self, shape: tuple[int, ...], weights: np.ndarray, places: np.ndarray | None = None) -> None:
        self.shape, self.is_complex = shape, np.iscomplexobj(weights)
        places = np.arange(prod(shape)) if places is None else places
        numbers: dict[bytes, int] = {}
        parts = [np.ascontiguousarray(part, float) + 0.0 for part in (weights.real, weights.imag)]
        chosen = [[numbers.setdefault(row.tobytes(), len(numbers)) for row in part] for part in parts]
        forms = np.frombuffer(b"".join(numbers)).reshape(len(numbers), weights.shape[1])
        form, source = np.nonzero(forms)
        self.may_overflow = not np.abs(forms).max(initial=0) < HARMLESS_WEIGHT
        self.needed = tuple(np.unique(source).tolist())
        self.record = Record(
            _TABLES,
            forms=len(forms),
            starts=np.searchsorted(form, np.arange(len(forms) + 1)).astype(np.int32),
            sources=source.astype(np.int32),
            weights=forms[form, source],
            outputs=len(places),
            targets=np.column_stack([places, *chosen]).astype(np.int32),
        )

    def dtype(self, complex_lam: bool) -> type:
        return np.complex128 if complex_lam or self.is_complex else np.float64

    def write(self, components: np.ndarray, out: np.ndarray) -> None:
        """`out` must start as zeros."""
        if out.size and readers_are_compiled():
            READ_OUT(self.record.address, as_parts(components.astype(out.dtype, copy=False)), as_parts(out))
        elif out.size:
            self._write_by_numpy(components, out.reshape(len(out), -1))
        if self.may_overflow and not np.isfinite(out).all():
            raise ValueError("the result is too large for float64; scale the operator down, or use hr.precise")

    @np.errstate(over="ignore", invalid="ignore")
    def _write_by_numpy(self, components: np.ndarray, out: np.ndarray) -> None:
        """As `read_out` does. A point at a time, since the weights of eight sites take megabytes."""
        tables = self.record.fields
        forms = np.arange(tables["forms"]).repeat(np.diff(tables["starts"]))
        places, real_parts, imaginary_parts = tables["targets"].T
        for point, row in zip(components, out):
            values = np.zeros(tables["forms"], components.dtype)
            np.add.at(values, forms, tables["weights"] * point[tables["sources"]])
            row[places] = values[real_parts] + 1j * values[imaginary_parts] if self.is_complex else values[real_parts]


def matrix_readout(basis: OperatorBasis, kept: Sequence[int]) -> Readout:
    places, weights = entry_weights(basis, kept)
    return Readout((2 ** len(kept),) * 2, weights, places)
