"""The data of a Bethe state for compiled code. They are made once a survey asks, and to the limbs that it has."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from flint import acb, acb_mat, arb

from heisenrho.runtime.jit.kernels import kernel
from heisenrho.runtime.jit.records import Record
from heisenrho.runtime.jit.routines import Slot, slot_value
from heisenrho.runtime.numbers.balls import as_limbs, working_precision
from heisenrho.runtime.numbers.constants import record_at
from heisenrho.runtime.numbers.lanes import MOST_LIMBS
from heisenrho.runtime.states.anisotropic.bracket_lanes import eta_squared_table
from heisenrho.runtime.states.anisotropic.delta import NEAR_ONE
from heisenrho.runtime.states.bethe.balls import coupling, inverse_of, matrices, rough_inverse
from heisenrho.runtime.states.bethe.nodes import BetheState

LIMBS = (2, 3, 4)
BITS_A_LIMB = 54
# A smaller weight changes nothing within four limbs, and the square of its inverse could overflow.
LEAST_WEIGHT = 1e-100
ABSENT = 0

# A complex matrix. Each part is absent if it is zero.
_MATRIX = np.dtype([("real", "i8"), ("imaginary", "i8"), ("row_sums", "i8")])
matrix_at = record_at(_MATRIX)
_DATA = np.dtype([
    ("centre", "f8"),
    ("spin", "f8"),
    ("nodes", "i8"),
    ("sources", "i8"),
    ("is_on_line", "i8"),
    ("has_rule", "i8"),
    # Whether a shift of η leaves ηβ as it is, and not the tangent. Far nodes need that, but near Δ = ±1 it is singular.
    ("keeps_angles", "i8"),
    # Addresses of tables. Those of complex numbers have both parts of each in turn.
    ("eta_squared", "i8"),
    ("constants", "i8"),  # Δ, σ and the twist
    ("tangents", "i8"),  # of the nodes, and then of the sources
    ("counts", "i8"),
    ("inverse_weights", "i8"),
    ("inverse", "i8"),  # with the next, G⁻¹ and V at the state's own Δ; or absent
    ("twist", "i8"),
])  # fmt: skip
_data_at = record_at(_DATA)
_SLOTS = np.dtype([("slots", "i8", len(LIMBS))])
_slots_at = record_at(_SLOTS)


@kernel
def data_of(address: int, limbs: int) -> Any:
    return _data_at(slot_value(_slots_at(address).slots[limbs - LIMBS[0]]))


def _in_limbs(numbers: Sequence[arb], limbs: int) -> np.ndarray:
    table = np.zeros((len(numbers), MOST_LIMBS))
    table[:, :limbs] = np.reshape([as_limbs(number, limbs) for number in numbers], (-1, limbs))
    return table


def _complex_in_limbs(numbers: Sequence[acb], limbs: int) -> np.ndarray:
    return _in_limbs([part for number in numbers for part in (number.real, number.imag)], limbs)


def _matrix(matrix: acb_mat, limbs: int) -> Record:
    parts = {"real": matrix.real, "imaginary": matrix.imag}
    tables = {name: _in_limbs(part.entries(), limbs) for name, part in parts.items() if not part == 0 * part}  # noqa: SIM201
    size = matrix.nrows()
    row_sums = sum((np.abs(table[:, 0]).reshape(size, size).sum(axis=1) for table in tables.values()), np.zeros(size))
    return Record(_MATRIX, row_sums=row_sums, **dict.fromkeys(parts, ABSENT) | tables)


def _inverse(gaudin: acb_mat, bits: int) -> acb_mat:
    """Products of large matrices are far quicker than their inversion, and each two double the digits."""
    if (rough := rough_inverse(gaudin)) is None:
        return inverse_of(gaudin)
    inverse, correct_bits = rough
    while correct_bits < bits:
        inverse = (inverse + inverse * (gaudin**0 - gaudin * inverse).mid()).mid()
        correct_bits *= 2
    return ((inverse + inverse.transpose()) / 2).mid()


def _data(state: BetheState, with_matrices: bool, is_rational: bool, limbs: int) -> Record:
    bits = BITS_A_LIMB * limbs
    nodes, tables = state.nodes(bits), {}
    with working_precision(bits + state.spare_bits):
        if with_matrices:
            gaudin, twist = matrices(state, nodes, state.delta)
            tables["inverse"] = _matrix(_inverse(gaudin, bits), limbs)
            tables |= {} if is_rational else {"twist": _matrix(twist, limbs)}
        weights = [each if abs(each) < 1 / LEAST_WEIGHT else acb(1 / LEAST_WEIGHT) for each in nodes.inverse_weights]
        return Record(
            _DATA,
            keep=tables,
            centre=state.centre,
            spin=state.spin,
            nodes=state.size,
            sources=len(nodes.sources),
            has_rule=state.has_rule,
            is_on_line=state.is_on_line,
            keeps_angles=abs(abs(state.delta) - 1) > NEAR_ONE,
            eta_squared=eta_squared_table(state.delta),
            constants=_complex_in_limbs([*map(acb, coupling(state.delta)), nodes.phase], limbs),
            tangents=_complex_in_limbs([*nodes.tangents, *nodes.sources], limbs),
            counts=np.array(state.counts, np.int64),
            inverse_weights=_complex_in_limbs(weights, limbs),
            **{name: tables[name].address if name in tables else ABSENT for name in ("inverse", "twist")},
        )


def lazy_data(state: BetheState, with_matrices: bool, is_rational: bool) -> Record:
    """For `data_of`. Large matrices take seconds, so each number of limbs waits until it is asked for."""
    made: dict[int, Record] = {}

    def address(asked: int) -> int:
        # With rational brackets, nothing magnifies the errors of data whose nodes are far from the λ.
        limbs = LIMBS[0] if is_rational and state.is_on_line else asked
        with working_precision(BITS_A_LIMB):  # whose lock keeps two threads from each making its own
            if limbs not in made:
                made[limbs] = _data(state, with_matrices, is_rational, limbs)
        return made[limbs].address

    slots = [Slot(partial(address, limbs)) for limbs in LIMBS]
    return Record(_SLOTS, keep=slots, slots=[slot.address for slot in slots])
