"""Evaluate a tree of Chebyshev patches, with a SIMD lane for each point."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numba import types

from heisenrho.runtime.evaluation.interpolation.flat import Flat
from heisenrho.runtime.jit.kernels import kernel
from heisenrho.runtime.jit.records import Record
from heisenrho.runtime.jit.routines import Routine
from heisenrho.runtime.numbers.cells import aligned_empty, cells_of
from heisenrho.runtime.numbers.constants import floats_at, indices_at, record_at
from heisenrho.runtime.numbers.lanes import Lanes
from heisenrho.runtime.numbers.panels import PANEL, add_panel, clear_panel
from heisenrho.runtime.support.status import ACCURATE, PENDING
from heisenrho.runtime.tiers.context import COMPONENTS
from heisenrho.runtime.tiers.dispatch import DISPATCH
from heisenrho.runtime.tiers.taken import Tier

MOST_NODES = 36  # along an axis
WIDTH = 32


class Patch(NamedTuple):
    """Σ coefficients[i, j] T_i(u) T_j(v), for u and v from −1 to 1 across the box. A line has one j."""

    box: np.ndarray  # [axis, (low, high)]
    coefficients: np.ndarray  # [i, j, float of the result]
    kept: np.ndarray  # [i, j]: whether the term matters
    slopes: np.ndarray  # [site]: a bound on the change of ρ with that λ
    slack: float  # the error that a point's distance from the flat may add
    allowed: float  # the error in all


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
_SET = np.dtype([
    ("origin", "i8"),
    ("axes", "i8"),
    ("shift_invariant", "i8"),
    ("node_count", "i8"),
    ("nodes", "i8"),
    ("slopes", "i8"),  # by node and site
    ("orders", "i8"),  # for each patch, the highest pair of orders, then that of each term
    ("most_terms", "i8"),
    ("coefficients", "i8"),  # by patch, panel, term and row
    ("rows", "i8"),  # the floats of a result that are not zero all over the flat, padded to whole panels
    ("sources", "i8"),  # for each float of a result, its row; or `rows`
])  # fmt: skip
_NODE_BYTES, _LEAF, _GAP = _NODE.itemsize, -1, -2
_node_at, _set_at, _cells = record_at(_NODE), record_at(_SET), cells_of(Lanes(WIDTH, 1, 1))


@kernel
def _locate(patches: Any, lam: np.ndarray, point: int, offsets: np.ndarray) -> tuple[float, float, bool]:
    """The point's two coordinates, and whether its λ are all equal. `offsets` gets what lies off the flat."""
    origin, axes, length = floats_at(patches.origin), floats_at(patches.axes), len(offsets)
    u = v = 0.0
    all_equal = patches.shift_invariant != 0
    for site in range(length // 2):
        z = lam[point, site] - lam[point, 0] if patches.shift_invariant else lam[point, site]
        offsets[2 * site], offsets[2 * site + 1] = z.real - origin[2 * site], z.imag - origin[2 * site + 1]
        all_equal &= z == 0
    for k in range(length):
        u, v = u + offsets[k] * axes[k], v + offsets[k] * axes[length + k]
    for k in range(length):
        offsets[k] = abs(offsets[k] - u * axes[k] - v * axes[length + k])
    return u, v, all_equal


@kernel
def _evaluate(
    patches: Any, node: Any, points: np.ndarray, coordinates: np.ndarray, memory: np.ndarray, out: np.ndarray
) -> None:
    """Up to WIDTH points of one patch."""
    orders, sources = indices_at(patches.orders + 4 * node.orders), indices_at(patches.sources)
    results = _cells(memory)
    chebyshev = results[patches.rows + 1 :]
    terms, values = chebyshev[2 * MOST_NODES :], floats_at(memory.ctypes.data)
    for axis in range(2):
        first = axis * MOST_NODES
        for lane in range(WIDTH):
            values[(patches.rows + first + 2) * WIDTH + lane] = coordinates[points[min(lane, len(points) - 1)], axis]
        chebyshev[first] = 1.0
        for k in range(first + 2, first + orders[axis] + 1):
            chebyshev[k] = 2 * chebyshev[first + 1] * chebyshev[k - 1] - chebyshev[k - 2]
    for term in range(node.terms):
        terms[term] = chebyshev[orders[2 * term + 2]] * chebyshev[MOST_NODES + orders[2 * term + 3]]
    for row in range(0, patches.rows, PANEL):
        clear_panel(results[row:])
        add_panel(
            results[row:], floats_at(patches.coefficients + 8 * (node.start + row * node.terms)), terms, node.terms
        )
    results[patches.rows] = 0.0
    for lane in range(len(points)):
        target = floats_at(out.ctypes.data + points[lane] * out.strides[0])
        for k in range(out.shape[1] * out.shape[2]):
            target[k] = values[sources[k] * WIDTH + lane]


def interpolate(address: int, lam: np.ndarray, out: np.ndarray, status: np.ndarray) -> None:
    patches = _set_at(address)
    offsets, coordinates = np.empty(2 * lam.shape[1]), np.empty((len(lam), 2))
    memory = aligned_empty((patches.rows + 1 + 2 * MOST_NODES + patches.most_terms) * WIDTH)
    # Points wait at their patch until they fill the lanes.
    waiting, counts = np.empty((patches.node_count, WIDTH), np.intp), np.zeros(patches.node_count, np.intp)
    for point in range(len(lam)):
        u, v, all_equal = _locate(patches, lam, point, offsets)
        number, node = 0, _node_at(patches.nodes)
        while node.axis >= 0:
            number = node.below if (v if node.axis else u) < node.middle else node.above
            node = _node_at(patches.nodes + number * _NODE_BYTES)
        u, v = (u - node.centre[0]) * node.scale[0], (v - node.centre[1]) * node.scale[1]
        slopes, error = floats_at(patches.slopes + 8 * number * lam.shape[1]), 0.0
        for site in range(lam.shape[1]):
            error += slopes[site] * (offsets[2 * site] + offsets[2 * site + 1])
        is_inside = node.axis == _LEAF and abs(u) <= 1 + 1e-9 and abs(v) <= 1 + 1e-9
        status[point] = PENDING
        if is_inside and error <= node.slack and not all_equal:  # equal λ are known exactly
            status[point], coordinates[point, 0], coordinates[point, 1] = ACCURATE, u, v
            waiting[number, counts[number]] = point
            counts[number] = (counts[number] + 1) % WIDTH
            if counts[number] == 0:
                _evaluate(patches, node, waiting[number], coordinates, memory, out)
    for number, count in enumerate(counts):
        if count:
            _evaluate(
                patches,
                _node_at(patches.nodes + number * _NODE_BYTES),
                waiting[number, :count],
                coordinates,
                memory,
                out,
            )


_SIGNATURE = types.none(types.intp, types.complex128[:, ::1], COMPONENTS, types.uint8[::1])
INTERPOLATE = Routine(interpolate, _SIGNATURE, "interpolation on lines and planes")


def _flattened(tree: Tree) -> list[Tree]:
    """Each split is followed by all that lies below it, then by all that lies above."""
    return [tree, *_flattened(tree.below), *_flattened(tree.above)] if isinstance(tree, Split) else [tree]


def leaves(tree: Tree) -> list[Patch]:
    return [node for node in _flattened(tree) if isinstance(node, Patch)]


class Patches:
    """A tree with at least one patch, packed for compiled code."""

    def __init__(self, flat: Flat, tree: Tree) -> None:
        used = np.any([patch.coefficients.any(axis=(0, 1)) for patch in leaves(tree)], axis=0)
        rows = -(-int(used.sum()) // PANEL) * PANEL
        trees, no_slopes = _flattened(tree), np.zeros(len(flat.origin) // 2)
        nodes, orders, blocks = self._packed(trees, used, rows)
        self._record = Record(
            _SET,
            origin=flat.origin,
            axes=np.pad(flat.axes, ((0, 2 - len(flat.axes)), (0, 0))),
            shift_invariant=flat.shift_invariant,
            nodes=nodes,
            slopes=np.array([node.slopes if isinstance(node, Patch) else no_slopes for node in trees]),
            orders=np.array(orders, np.int32),
            node_count=len(nodes),
            most_terms=nodes["terms"].max(),
            coefficients=np.concatenate(blocks),
            rows=rows,
            sources=np.where(used, used.cumsum() - 1, rows).astype(np.int32),
        )

    @staticmethod
    def _packed(trees: Sequence[Tree], used: np.ndarray, rows: int) -> tuple[np.ndarray, list[int], list[np.ndarray]]:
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
                block = np.zeros((len(terms), rows))
                block[:, : np.count_nonzero(used)] = tree.coefficients[*terms.T][:, used]
                blocks.append(block.reshape(len(terms), -1, PANEL).swapaxes(0, 1).ravel())
                start += len(terms) * rows
            else:
                node["axis"] = _GAP
        return nodes, orders, blocks

    def interpolate(self, lam: np.ndarray, out: np.ndarray, status: np.ndarray) -> None:
        """Fill `out` for each point that a patch serves, and make its status ACCURATE."""
        INTERPOLATE(self._record.address, lam, out, status)

    def dispatch(
        self, context: int, lam: np.ndarray, tol: float, out: np.ndarray, status: np.ndarray, tiers: np.ndarray
    ) -> None:
        """Like `tiers.dispatch`, which gets the points that the patches leave."""
        self.interpolate(lam, out, status)
        left, tiers[:] = np.flatnonzero(status == PENDING), Tier.PATCH
        if len(left) == len(lam):
            DISPATCH(context, lam, tol, out, status, tiers)
        elif len(left):
            values, outcome, by = np.empty((len(left), *out.shape[1:])), status[left], np.zeros(len(left), np.uint8)
            DISPATCH(context, lam[left], tol, values, outcome, by)
            out[left], status[left], tiers[left] = values, outcome, by
