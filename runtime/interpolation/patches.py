"""Evaluate a tree of Chebyshev patches, point by point, with SIMD across the components."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numba import types

from heisenrho.runtime.interpolation.flat import Flat
from heisenrho.runtime.kernels import kernel
from heisenrho.runtime.numbers.cells import aligned_empty, cells_of, one_of
from heisenrho.runtime.numbers.constants import floats_at, indices_at, record_at
from heisenrho.runtime.numbers.lanes import Lanes, add_product
from heisenrho.runtime.records import Record
from heisenrho.runtime.routines import Routine
from heisenrho.runtime.status import ACCURATE, NEEDS_BALLS
from heisenrho.runtime.tiers.direct import COMPONENTS
from heisenrho.runtime.tiers.dispatch import DISPATCH

MOST_NODES = 32  # along an axis
WIDTH = 16
GROUP = 3  # cells that are summed side by side


class Patch(NamedTuple):
    """Σ coefficients[i, j] T_i(u) T_j(v), for u and v from −1 to 1 across the box. A line has one j."""

    box: np.ndarray  # [axis, (low, high)]
    coefficients: np.ndarray  # [i, j, float of the result]
    kept: np.ndarray  # [i, j]: whether the term matters
    slack: float  # how far a point may lie off the flat


class Split(NamedTuple):
    axis: int
    middle: float
    below: "Tree"
    above: "Tree"


Tree = Patch | Split | None

_NODE = np.dtype(
    [(name, "i8") for name in ("axis", "below", "above", "terms", "orders", "start")]
    + [("middle", "f8"), ("slack", "f8"), ("centre", "f8", 2), ("scale", "f8", 2)]
)
_SET = np.dtype([(name, "i8") for name in ("origin", "axes", "shift_invariant", "nodes", "orders", "columns", "cells")])
_NODE_BYTES, _LEAF, _GAP = _NODE.itemsize, -1, -2
_node_at, _set_at, _cells = record_at(_NODE), record_at(_SET), cells_of(Lanes(WIDTH, 1, 1))


@kernel
def _locate(patches: Any, lam: np.ndarray, point: int, offsets: np.ndarray) -> tuple[float, float, float]:
    """The point's two coordinates, and its distance from the flat; infinite for equal λ, which are known exactly."""
    origin, axes, length = floats_at(patches.origin), floats_at(patches.axes), len(offsets)
    u = v = distance = 0.0
    all_equal = patches.shift_invariant != 0
    for site in range(length // 2):
        z = lam[point, site] - lam[point, 0] if patches.shift_invariant else lam[point, site]
        offsets[2 * site], offsets[2 * site + 1] = z.real - origin[2 * site], z.imag - origin[2 * site + 1]
        all_equal &= z == 0
    for k in range(length):
        u, v = u + offsets[k] * axes[k], v + offsets[k] * axes[length + k]
    for k in range(length):
        distance = max(distance, abs(offsets[k] - u * axes[k] - v * axes[length + k]))
    return u, v, np.inf if all_equal else distance


def interpolate(address: int, table: np.ndarray, lam: np.ndarray, out: np.ndarray, status: np.ndarray) -> None:
    patches = _set_at(address)
    orders, columns, cells = indices_at(patches.orders), indices_at(patches.columns), patches.cells
    offsets, chebyshev = np.empty(2 * lam.shape[1]), np.empty((2, MOST_NODES))
    weights, sums, floats = np.empty(MOST_NODES**2), aligned_empty((cells + 1) * WIDTH), out.shape[1] * out.shape[2]
    results, values = _cells(sums), floats_at(sums.ctypes.data)
    results[cells] = 0.0  # for the floats that are zero all over the flat

    for point in range(len(lam)):
        u, v, distance = _locate(patches, lam, point, offsets)
        node = _node_at(patches.nodes)
        while node.axis >= 0:
            child = node.below if (v if node.axis else u) < node.middle else node.above
            node = _node_at(patches.nodes + child * _NODE_BYTES)
        u, v = (u - node.centre[0]) * node.scale[0], (v - node.centre[1]) * node.scale[1]
        status[point] = NEEDS_BALLS
        if node.axis == _GAP or not (distance <= node.slack and abs(u) <= 1 + 1e-9 and abs(v) <= 1 + 1e-9):
            continue

        first = node.orders
        for axis in range(2):
            x = v if axis else u
            before, current = x, 1.0
            for order in range(orders[first + axis] + 1):
                chebyshev[axis, order] = current
                before, current = current, 2 * x * current - before
        for term in range(node.terms):
            weights[term] = chebyshev[0, orders[first + 2 * term + 2]] * chebyshev[1, orders[first + 2 * term + 3]]
        coefficients = _cells(table)[node.start :]
        for cell in range(0, cells, GROUP):
            a = b = c = one_of(results) * 0
            for term in range(node.terms):
                at, weight = cell * node.terms + term * GROUP, weights[term]
                a = add_product(a, weight, coefficients[at])
                b = add_product(b, weight, coefficients[at + 1])
                c = add_product(c, weight, coefficients[at + 2])
            results[cell], results[cell + 1], results[cell + 2] = a, b, c
        target = floats_at(out.ctypes.data + point * out.strides[0])
        for k in range(floats):
            target[k] = values[columns[k]]
        status[point] = ACCURATE


_SIGNATURE = types.none(types.intp, types.float64[::1], types.complex128[:, ::1], COMPONENTS, types.uint8[::1])
INTERPOLATE = Routine(interpolate, _SIGNATURE, "interpolation on lines and planes")


def _flattened(tree: Tree) -> list[Tree]:
    """Each split is followed by all that lies below it, then by all that lies above."""
    return [tree, *_flattened(tree.below), *_flattened(tree.above)] if isinstance(tree, Split) else [tree]


def leaves(tree: Tree) -> list[Patch]:
    return [node for node in _flattened(tree) if isinstance(node, Patch)]


class Patches:
    """A tree with at least one patch, packed for compiled code."""

    def __init__(self, flat: Flat, shift_invariant: bool, tree: Tree) -> None:
        used = np.any([patch.coefficients.any(axis=(0, 1)) for patch in leaves(tree)], axis=0)
        cells = -(-np.count_nonzero(used) // (GROUP * WIDTH)) * GROUP
        nodes, orders, blocks = self._packed(_flattened(tree), used, cells)
        self._table = aligned_empty(sum(map(len, blocks)))
        np.concatenate(blocks, out=self._table)
        self._record = Record(
            _SET,
            origin=flat.origin,
            axes=np.pad(flat.axes, ((0, 2 - len(flat.axes)), (0, 0))),
            shift_invariant=shift_invariant,
            nodes=nodes,
            orders=np.array(orders, np.int32),
            columns=np.where(used, used.cumsum() - 1, cells * WIDTH).astype(np.int32),
            cells=cells,
        )

    @staticmethod
    def _packed(trees: Sequence[Tree], used: np.ndarray, cells: int) -> tuple[np.ndarray, list[int], list[np.ndarray]]:
        nodes, start = np.zeros(len(trees), _NODE), 0
        orders: list[int] = []
        blocks = []
        for number, (node, tree) in enumerate(zip(nodes, trees)):
            if isinstance(tree, Split):
                node["axis"], node["middle"] = tree.axis, tree.middle
                node["below"], node["above"] = number + 1, number + 1 + len(_flattened(tree.below))
            elif isinstance(tree, Patch):
                # Small terms come first, so that their rounding errors stay small too.
                terms, axes = np.argwhere(tree.kept)[::-1], len(tree.box)
                node["axis"], node["terms"], node["orders"], node["start"] = _LEAF, len(terms), len(orders), start
                node["slack"] = tree.slack
                node["centre"][:axes], node["scale"][:axes] = tree.box.mean(axis=1), 2 / np.ptp(tree.box, axis=1)
                orders += [*terms.max(axis=0).tolist(), *terms.ravel().tolist()]
                block = np.zeros((len(terms), cells * WIDTH))
                block[:, : np.count_nonzero(used)] = tree.coefficients[*terms.T][:, used]
                blocks.append(block.reshape(len(terms), -1, GROUP * WIDTH).swapaxes(0, 1).ravel())
                start += len(terms) * cells
            else:
                node["axis"] = _GAP
        return nodes, orders, blocks

    def dispatch(self, plan: int, lam: np.ndarray, tol: float, out: np.ndarray, status: np.ndarray) -> None:
        """Like `tiers.dispatch`, which gets the points that the patches leave."""
        INTERPOLATE(self._record.address, self._table, lam, out, status)
        if status.all():
            DISPATCH(plan, lam, tol, out, status)
        elif len(left := status.nonzero()[0]):
            values, outcome = np.empty((len(left), *out.shape[1:])), status[left]
            DISPATCH(plan, lam[left], tol, values, outcome)
            out[left], status[left] = values, outcome
