"""K, the size of the terms that cancel in ρ. Rounding errors are a small multiple of K rounding units.

K is the recursion of the density matrix, run on magnitudes. With d_ij = λ_i − λ_j, and R singular at ±r,

    K(sites) = 1 + Σ_{pairs (i, j)} |ω_ij| · K(rest) · ∏_{p in rest} h_p · ∏_{exchanges (a, b)} g_ab,

    h_p  = (1 + (|d_ip|² + |d_jp|²)/2) / (|d_ip| |d_jp|)      for threading site p,
    g_ab = max(1, 0.5 / min|d_ab ± r|)                        for an R-matrix.

Which pairs and exchanges occur, and in what order, is a table that the generator derives from the recursion.
"""

from collections.abc import Sequence

import numpy as np

from heisenrho.runtime.circuit.circuit import Circuit
from heisenrho.runtime.circuit.tables import PredictorTerm
from heisenrho.runtime.jit.kernels import kernel
from heisenrho.runtime.numbers.cells import Cells, one_of
from heisenrho.runtime.numbers.constants import Indices
from heisenrho.runtime.numbers.lanes import Number
from heisenrho.runtime.numbers.lanewise import larger


def packed(terms: Sequence[PredictorTerm]) -> Indices:
    """The terms as one list of integers, for `cancelling_size`. The last partial sum is K."""
    sum_count = 1 + max((term.total for term in terms), default=0)
    table = [sum_count, len(terms)]
    for total, rest, pair, threaded, crossed in terms:
        table += [total, rest, pair, len(threaded) // 2, *threaded, len(crossed), *crossed]
    return table


@kernel
def scratch_cells(table: Indices, pairs: int) -> int:
    """Three for each pair, and one for each partial sum."""
    return 3 * pairs + table[0]


@kernel
def note_difference(difference: Number, pair: int, pairs: int, r_matrix_pole: float, scratch: Cells) -> None:
    """Keep what h and g need to know of one pair's difference."""
    half_numerators, inverses, exchanges = scratch, scratch[pairs:], scratch[2 * pairs :]
    distance = abs(difference)
    half_numerators[pair] = (1 + distance * distance) / 2
    inverses[pair] = 1 / distance
    exchanges[pair] = larger(1.0, larger(0.5 / abs(difference - r_matrix_pole), 0.5 / abs(difference + r_matrix_pole)))


@kernel
def cancelling_size(table: Indices, pairs: int, has_exchanges: bool, omegas: Cells, scratch: Cells) -> Number:
    """K, given each pair's |ω|, once every difference has been noted."""
    half_numerators, inverses, exchanges = scratch, scratch[pairs:], scratch[2 * pairs :]
    sums, sum_count, term_count = scratch[3 * pairs :], table[0], table[1]
    for k in range(sum_count):
        sums[k] = one_of(sums)

    at = 2  # the next entry of the table
    for _ in range(term_count):
        total, rest, pair, threaded_count = table[at], table[at + 1], table[at + 2], table[at + 3]
        term = sums[rest] * omegas[pair]
        at += 4
        for _ in range(threaded_count):
            ip, jp = table[at], table[at + 1]
            term = term * ((half_numerators[ip] + half_numerators[jp]) * inverses[ip] * inverses[jp])
            at += 2
        crossed_count = table[at]
        if has_exchanges:
            for k in range(crossed_count):
                term = term * exchanges[table[at + 1 + k]]
        at += 1 + crossed_count
        sums[total] = sums[total] + term
    return sums[sum_count - 1]


def predict(
    circuit: Circuit, terms: Sequence[PredictorTerm], differences: Sequence[Number], omegas: Sequence[Number]
) -> Number:
    """K in the interpreter, from the difference and |ω| of each pair i < j in lexicographic order."""
    table, pairs = packed(terms), len(differences)
    scratch = np.full(scratch_cells(table, pairs), 1.0, object)
    for pair, difference in enumerate(differences):
        note_difference(difference, pair, pairs, float(circuit.singularities.r_matrix_pole), scratch)
    return cancelling_size(table, pairs, circuit.has_exchanges, omegas, scratch)
