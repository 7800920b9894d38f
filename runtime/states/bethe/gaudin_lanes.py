"""The data of a Bethe state for compiled code, and its matrices G and V in lanes.

At the state's own Δ, G⁻¹ and V are tables. Where η is shifted each lane has its own, and G is factorised as L D Lᵀ.
"""

from functools import cache
from typing import Any

import numpy as np
from flint import arb, arb_mat

from heisenrho.runtime.jit.kernels import kernel, out_of_line
from heisenrho.runtime.jit.records import Record
from heisenrho.runtime.jit.routines import Slot, slot_value
from heisenrho.runtime.numbers.balls import as_limbs, working_precision
from heisenrho.runtime.numbers.cells import Cells, one_of
from heisenrho.runtime.numbers.constants import record_at, wide_weights_at
from heisenrho.runtime.numbers.lanes import add_product, settle
from heisenrho.runtime.states.anisotropic.bracket_lanes import Anisotropy, eta_squared_table, on_axis
from heisenrho.runtime.states.bethe.roots import MOST_INVERTED, Roots, inverse_of
from heisenrho.runtime.support.postponing import postpone

# For three limbs. With Δ = 1 nothing magnifies the errors of the data, so two will do.
DATA_BITS, ISOTROPIC_BITS = 165, 100
_DATA = np.dtype([
    ("centre", "f8"),
    ("nodes", "i8"),
    ("sources", "i8"),  # the distinct θ
    ("sites", "i8"),
    ("condition", "f8"),  # of G
    ("twist_norm", "f8"),  # of V·G⁻¹, in the norm of `row_sums`
    # Addresses of tables
    ("eta_squared", "i8"),
    ("places", "i8"),  # the u, and then the θ
    ("counts", "i8"),
    ("inverse_weights", "i8"),
    ("inverse", "i8"),
    ("twist", "i8"),
    ("row_sums", "i8"),  # of |G⁻¹|, so that |x·G⁻¹y|² ≤ Σ row_sums·|x|² · Σ row_sums·|y|²
])  # fmt: skip
_data_at = record_at(_DATA)
_SLOT = np.dtype([("slot", "i8")])
_slot_at = record_at(_SLOT)


@kernel
def data_of(address: int) -> Any:
    return _data_at(slot_value(_slot_at(address).slot))


@kernel
def times_table(table_at: int, nodes: int, vector: Cells, out: Cells) -> None:
    out_of_line()
    table = wide_weights_at(table_at)
    for k in range(nodes):
        total = 0 * one_of(vector)
        for other in range(nodes):
            total = add_product(total, table[k * nodes + other], vector[other])
        out[k] = settle(total)


@kernel
def factorise(data: Any, chain: Anisotropy, matrix: Cells) -> None:
    """The square `matrix` gets L below its diagonal, 1/D on it, and V above. One more row is scratch."""
    out_of_line()
    nodes, u = data.nodes, wide_weights_at(data.places)
    unscaled = matrix[nodes * nodes :]  # the row of L·D
    for k in range(nodes):
        row, pivot = matrix[k * nodes :], 2 * chain.delta + wide_weights_at(data.inverse_weights)[k]
        for other in range(k):
            sinh, cosh = on_axis(chain, settle((0 * one_of(matrix) + u[other]) - u[k]))
            inverse, above = 1 / (1 + sinh * sinh), matrix[other * nodes :]
            above[k], total = settle(sinh * cosh * inverse), -2 * chain.delta * inverse
            for earlier in range(other):
                total = add_product(total, unscaled[earlier], above[earlier])
            unscaled[other] = settle(-total)
            row[other] = settle(unscaled[other] * above[other])
            pivot = pivot - unscaled[other] * row[other]
        row[k] = 1 / settle(pivot)


@kernel
def times_factors(matrix: Cells, nodes: int, vector: Cells, solved: Cells, twisted: Cells) -> None:
    """solved = G⁻¹·vector, and twisted = V·solved."""
    out_of_line()
    for k in range(nodes):
        total = -vector[k]
        for other in range(k):
            total = add_product(total, matrix[k * nodes + other], solved[other])
        solved[k] = settle(-total)
    for k in range(nodes - 1, -1, -1):
        total = -matrix[k * nodes + k] * solved[k]
        for other in range(k + 1, nodes):
            total = add_product(total, matrix[other * nodes + k], solved[other])
        solved[k], twisted[k] = settle(-total), 0 * total
    for k in range(nodes):
        for other in range(k + 1, nodes):
            twisted[k] = add_product(twisted[k], matrix[k * nodes + other], solved[other])
            twisted[other] = add_product(twisted[other], -matrix[k * nodes + other], solved[k])


def _inverse(roots: Roots, gaudin: arb_mat, bits: int) -> arb_mat:
    """Products of large matrices are far quicker than their inversion, and each two double the digits."""
    if gaudin.nrows() > MOST_INVERTED:
        inverse = arb_mat(roots.rough_inverse.tolist())
        for _ in range(3):
            defect = (gaudin**0 - gaudin * inverse).mid()
            inverse = (inverse + inverse * defect).mid()
            if (gaudin.nrows() * max(map(abs, defect.entries()))) ** 2 < arb(2) ** -bits:
                return ((inverse + inverse.transpose()) / 2).mid()
    return inverse_of(gaudin)


def _in_limbs(numbers: list[arb]) -> np.ndarray:
    return np.array([as_limbs(number, 3) for number in numbers]).reshape(-1, 3)


def _data(roots: Roots) -> Record:
    bits = ISOTROPIC_BITS if roots.delta == 1 else DATA_BITS
    u = roots.refined(bits)
    with working_precision(bits + roots.spare_bits):
        gaudin = roots.gaudin(roots.delta, u)
        inverse = _in_limbs(_inverse(roots, gaudin, bits).entries())
        twist = _in_limbs([] if roots.delta == 1 else roots.twist(roots.delta, u).entries())
        weights = _in_limbs(
            [gaudin[k, k] - 2 * arb(roots.delta.numerator) / roots.delta.denominator for k in range(len(u))]
        )
        places = _in_limbs([*u, *map(arb, roots.theta)])
    row_sums = np.abs(roots.rough_inverse).sum(axis=1)
    scales = np.sqrt(np.outer(row_sums, row_sums))
    return Record(
        _DATA,
        centre=roots.centre,
        nodes=len(u),
        sources=len(roots.theta),
        sites=roots.counts.sum(),
        condition=(np.abs(np.linalg.inv(roots.rough_inverse)) * scales).sum(axis=1).max(),
        twist_norm=(np.abs(twist[:, 0]).reshape(scales.shape) * scales).sum(axis=1).max() if len(twist) else 0,
        eta_squared=eta_squared_table(roots.delta),
        places=places,
        counts=roots.counts.astype(np.int32),
        inverse_weights=weights,
        inverse=inverse,
        twist=twist,
        row_sums=row_sums,
    )


def lazy_data(roots: Roots) -> Record:
    """For `data_of`. A long ring's take seconds, so they are made only once that is quicker than balls."""
    made = cache(lambda: _data(roots))

    def address() -> int:
        postpone(
            f"gaudin_{len(roots.rough)}",
            lambda: len(roots.rough) <= MOST_INVERTED or bool(made.cache_info().currsize),
            made,
        )
        with working_precision(DATA_BITS):  # whose lock keeps two threads from each making its own
            return made().address

    slot = Slot(address)
    return Record(_SLOT, keep=slot, slot=slot.address)
