"""K, the size of the terms that cancel in ρ. Rounding errors are a small multiple of K rounding units.

K is the recursion of the density matrix, run on magnitudes. With d = λ_i − λ_j,

    K(sites) = 1 + Σ_{pairs} |ω_ij| · K(rest) · ∏_{p in rest} h · ∏_{R-matrices} g,
    h = (1 + (|d_ip|² + |d_jp|²)/2) / (|d_ip| |d_jp|),      g = max(1, 0.5 / min|d ± 1|).
"""

from collections.abc import Sequence
from functools import cache
from itertools import combinations

import numpy as np

from heisenrho.runtime.jit.kernels import kernel
from heisenrho.runtime.numbers.cells import Cells, one_of
from heisenrho.runtime.numbers.constants import Indices
from heisenrho.runtime.numbers.lanes import Number
from heisenrho.runtime.numbers.lanewise import larger


@cache
def steps(sites: int) -> Indices:
    """The number of partial sums and of steps; then for each step its sum, the sum for the rest, its pair,
    a count and the two pairs of each h, and a count and the pair of each g. Sum 0 stays 1; the last is K.
    """
    number = {pair: k for k, pair in enumerate(combinations(range(sites), 2))}
    number |= {pair[::-1]: k for pair, k in number.items()}
    sums: dict[tuple[tuple[int, ...], int], int] = {}
    rows: list[list[int]] = []

    def partial_sum(kept: tuple[int, ...], paired: int) -> int:
        final = len(kept) - 1
        if final > 0 and (kept, paired) not in sums:
            terms = []
            for first, last in [*combinations(range(paired), 2), *((first, final) for first in range(final))]:
                i, j = kept[first], kept[last]
                rest = tuple(p for p in kept if p not in (i, j))
                threaded = [number[site, p] for p in rest for site in (i, j)]
                crossed = [number[site, p] for site in (i, j) for p in kept if p < site]
                terms.append(
                    [
                        0 if last == final else partial_sum(rest, last - 1),
                        number[i, j],
                        len(rest),
                        *threaded,
                        len(crossed),
                        *crossed,
                    ]
                )
            sums[kept, paired] = len(sums) + 1
            rows.extend([len(sums), *term] for term in terms)
        return sums.get((kept, paired), 0)

    partial_sum(tuple(range(sites)), sites - 1)
    return [len(sums) + 1, len(rows), *(index for row in rows for index in row)]


@kernel
def measure(difference: Number, pair: int, pairs: int, sizes: Cells) -> None:
    """Note what `growth` needs to know of a difference, in the first 3·pairs cells of `sizes`."""
    distance = abs(difference)
    sizes[pair] = (1 + distance * distance) / 2
    sizes[pairs + pair] = 1 / distance
    sizes[2 * pairs + pair] = larger(1.0, larger(0.5 / abs(difference - 1), 0.5 / abs(difference + 1)))


@kernel
def growth(table: Indices, pairs: int, has_exchanges: bool, omegas: Cells, sizes: Cells) -> Number:
    """K, given each pair's |ω| and what `measure` noted. The cells after those are scratch."""
    squares, inverses, crossings, sums = sizes, sizes[pairs:], sizes[2 * pairs :], sizes[3 * pairs :]
    for k in range(table[0]):
        sums[k] = one_of(sums)
    at = 2
    for _ in range(table[1]):
        target, term, others = table[at], sums[table[at + 1]] * omegas[table[at + 2]], table[at + 3]
        at += 4
        for _ in range(others):
            a, b = table[at], table[at + 1]
            term = term * ((squares[a] + squares[b]) * inverses[a] * inverses[b])
            at += 2
        if has_exchanges:
            for k in range(table[at]):
                term = term * crossings[table[at + 1 + k]]
        at += 1 + table[at]
        sums[target] = sums[target] + term
    return sums[table[0] - 1]


def predict(sites: int, has_exchanges: bool, differences: Sequence[Number], omegas: Sequence[Number]) -> Number:
    """K in the interpreter, from the difference and |ω| of each pair i < j in lexicographic order."""
    pairs = len(differences)
    sizes = np.full(3 * pairs + steps(sites)[0], 1.0, object)
    for pair, difference in enumerate(differences):
        measure(difference, pair, pairs, sizes)
    return growth(steps(sites), pairs, has_exchanges, omegas, sizes)
