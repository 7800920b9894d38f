"""The linear relations among vectors of polynomials, exactly."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import count
from typing import Any

from flint import fmpq, fmpq_mat, fmpq_mpoly

PolynomialVector = Mapping[Any, fmpq_mpoly]
# {index of a vector: its weight}
Combination = dict[int, fmpq]
SparseColumn = dict[int, fmpq]


def combine(terms: Iterable[tuple[Any, PolynomialVector]]) -> dict[Any, fmpq_mpoly]:
    """Σ weight · vector, without its zeros."""
    total: dict[Any, Any] = defaultdict(int)
    for weight, vector in terms:
        for label, value in vector.items():
            total[label] += weight * value
    return {label: value for label, value in total.items() if value != 0}


def _columns(vectors: Sequence[PolynomialVector]) -> list[SparseColumn]:
    """The vectors as sparse columns, with a row for each monomial of each component."""
    new_row = count().__next__
    rows: dict[Hashable, dict[Hashable, int]] = defaultdict(lambda: defaultdict(new_row))
    columns: list[SparseColumn] = [{} for _ in vectors]
    for column, vector in zip(columns, vectors):
        for label, value in vector.items():
            row_of = rows[label]
            column.update(zip([row_of[monomial] for monomial in value.monoms()], value.coeffs()))
    return columns


def _blocks(columns: Sequence[SparseColumn]) -> Iterator[list[int]]:
    """Groups of columns that share no row with any other group."""
    users = defaultdict(list)
    for index, column in enumerate(columns):
        for row in column:
            users[row].append(index)
    unseen = set(range(len(columns)))
    for start in range(len(columns)):
        if start in unseen:
            block = [start]
            unseen.remove(start)
            for index in block:
                linked = unseen.intersection(other for row in columns[index] for other in users.pop(row, ()))
                block += linked
                unseen -= linked
            yield sorted(block)


def _block_null_space(columns: Mapping[int, SparseColumn]) -> Iterator[Combination]:
    indices = list(columns)
    rows = {row: at for at, row in enumerate(set().union(*columns.values()))}
    matrix = fmpq_mat(len(rows), len(indices))
    for at, column in enumerate(columns.values()):
        for row, c in column.items():
            matrix[rows[row], at] = c
    # Over the rationals MᵀM has the null space of M, and far fewer rows.
    echelon, rank = (matrix.transpose() * matrix).rref()
    pivots: list[int] = []
    for at, index in enumerate(indices):
        if len(pivots) < rank and echelon[len(pivots), at] != 0:
            pivots.append(index)
        else:
            yield {index: fmpq(1)} | {pivot: -c for row, pivot in enumerate(pivots) if (c := echelon[row, at])}


def null_space(vectors: Sequence[PolynomialVector]) -> list[Combination]:
    """A basis of the combinations of these vectors that vanish identically."""
    columns = _columns(vectors)
    return [
        found for block in _blocks(columns) for found in _block_null_space({index: columns[index] for index in block})
    ]
