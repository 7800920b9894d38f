"""What `expect` was asked for, as linear forms: ⟨O⟩ = Σ_path components[path] · tr(B_path O)."""

import sys
from collections.abc import Callable, Sequence
from fractions import Fraction
from math import lcm
from typing import Any, NamedTuple

import numpy as np

from heisenrho._requests.limits import MOST_HOMOGENEOUS_SITES, check_available
from heisenrho._requests.sites import Window, chain_length
from heisenrho.operators import algebra
from heisenrho.operators.algebra import Gaussian, Operator
from heisenrho.operators.parser import parse
from heisenrho.runtime.support.arguments import LAST_SITE, as_numbers
from heisenrho.runtime.symmetry.operator_basis import OperatorBasis
from heisenrho.states.rows import StateRows

# Every state has a module for so many sites.
LONGEST_UNSPLIT = 6


class Form(NamedTuple):
    """The weight of each component is (real + i·imaginary)/denominator, in Python integers."""

    real: np.ndarray
    imaginary: np.ndarray
    denominator: int = 1

    @classmethod
    def of_integers(cls, weights: np.ndarray) -> "Form":
        return cls(weights.astype(object), np.zeros(len(weights), object))

    @property
    def bits(self) -> int:
        """Of its largest weight and its denominator together."""
        return int(np.abs(self[:2]).max()).bit_length() + self.denominator.bit_length()

    def rounded(self) -> np.ndarray:
        try:
            return np.array([complex(a / self.denominator, b / self.denominator) for a, b in zip(*self[:2])])
        except OverflowError:
            raise ValueError(algebra.TOO_LARGE) from None


class Operators(NamedTuple):
    """Operators and matrices, and the window of sites outside which all are the identity."""

    items: tuple[Operator | np.ndarray, ...]
    shape: tuple[int, ...]  # () for one operator, (count,) for a list
    window: Window
    last_named: int  # which may lie past the window, as in z1 z2 + 0 z5
    is_complex: bool
    is_piece: bool = False

    def fitting(self, n: Any) -> Any:
        """The caller's `n`. For a piece it has been checked already."""
        return None if self.is_piece else n

    def unrolled(self, unroll: Callable[[Sequence[int]], Sequence[int]]) -> "Operators":
        """With the sites as `StateRows.unrolled` numbers them. A matrix stays on the first sites."""
        operators = [item for item in self.items if isinstance(item, Operator)]
        sites = sorted({site for item in operators for site in algebra.acts_on(item)})
        if len(operators) < len(self.items) or list(new := unroll(sites)) == sites:
            return self
        items = tuple(algebra.renumbered(item, dict(zip(sites, new))) for item in operators)
        return self._replace(items=items, window=Window.around(tuple(new)))

    def pieces(self, state: StateRows, n: Any) -> list["Operators"]:
        """For a call without `lam`: lists of the same shape that add up to these, each with a short window.

        Where all sites are alike, each term moves to the first site, and there is one piece.
        """
        if (whole := self.unrolled(state.unrolled)).window.sites <= LONGEST_UNSPLIT:
            return [whole]
        state.check_length(chain_length(None, n, self.last_named, LAST_SITE))

        def placed(sites: list[int]) -> list[int]:
            first = min(unrolled := state.unrolled(sites))
            return [site - (first - 1) * state.is_uniform for site in unrolled]

        groups = [
            algebra.by_first_site(item, placed) if isinstance(item, Operator) else {1: item} for item in self.items
        ]
        pieces = []
        for first in sorted({first for group in groups for first in group}):
            items = tuple(group.get(first, Operator({})) for group in groups)
            window = read_operators(items).window
            pieces.append(
                Operators(items, self.shape, window, min(window.last, self.last_named), self.is_complex, True)
            )
        return pieces

    def forms(self, basis: OperatorBasis) -> list[Form]:
        return [self._form(item, basis) for item in self.items]

    def rounded(self, basis: OperatorBasis) -> np.ndarray:
        """The weights in floating point, with a row for each item."""
        weights = np.zeros((len(self.items), len(basis.labels)), complex)
        for row, item in zip(weights, self.items):
            if isinstance(item, Operator):
                row[:] = self._form(item, basis).rounded()
            else:
                entries = self._widened(item).T[basis.support].astype(complex)
                with np.errstate(over="ignore", invalid="ignore"):
                    row[:] = basis.weighted_entries(*basis.support, entries)
        if not np.isfinite(weights).all():
            raise ValueError(algebra.TOO_LARGE)
        return weights if self.is_complex else weights.real

    def _widened(self, matrix: np.ndarray) -> np.ndarray:
        return np.kron(matrix, np.eye(2**self.window.last // len(matrix), dtype=int))

    def _form(self, item: Operator | np.ndarray, basis: OperatorBasis) -> Form:
        if isinstance(item, Operator):
            entries, denominator = algebra.entries(item, *self.window), algebra.denominator(item)
        else:
            entries, denominator = _exact_entries(self._widened(item))
        entries = {at: value for at, value in entries.items() if at[0].bit_count() == at[1].bit_count()}
        rows, columns = np.array(list(entries), int).reshape(-1, 2).T
        values = np.array(list(entries.values()), object).reshape(-1, 2).T
        real, imaginary = (
            basis.weighted_entries(columns[part != 0], rows[part != 0], part[part != 0]) for part in values
        )
        return Form(real, imaginary, denominator)


def _exact_entries(matrix: np.ndarray) -> tuple[dict[tuple[int, int], Gaussian], int]:
    rows, columns = (index.tolist() for index in matrix.nonzero())
    values = [(Fraction(v.real), Fraction(v.imag)) for v in matrix[rows, columns].tolist()]
    denominator = lcm(*(part.denominator for value in values for part in value))
    return dict(zip(zip(rows, columns), ((int(a * denominator), int(b * denominator)) for a, b in values))), denominator


def from_qutip(operator: Any) -> Any:
    """The matrix of a QuTiP operator on spins 1/2, whose basis is ours. Anything else stays as it is."""
    qutip = sys.modules.get("qutip")  # whoever has such an operator has imported it
    if qutip is None or not isinstance(operator, qutip.Qobj):
        return operator
    if not operator.isoper or {*operator.dims[0], *operator.dims[1]} != {2}:
        raise ValueError(
            f"a QuTiP object must be an operator on spins 1/2, not of type {operator.type} with dims {operator.dims}"
        )
    check_available(len(operator.dims[0]), MOST_HOMOGENEOUS_SITES)
    matrix = operator.full()
    return matrix if matrix.imag.any() else matrix.real


def _item(operator: Any) -> Operator | np.ndarray:
    operator = from_qutip(operator)
    if isinstance(operator, str):
        return parse(operator)
    if isinstance(operator, Operator):
        return operator
    if not isinstance(operator, np.ndarray):
        kinds = "text, an object from heisenrho.ops, a numpy matrix, a QuTiP operator, or a list of those"
        raise ValueError(f"an operator must be {kinds}, not {type(operator).__name__}")
    matrix = as_numbers(operator, "an operator's matrix")
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or len(matrix) < 2 or len(matrix).bit_count() != 1:
        raise ValueError(f"an operator's matrix must have the shape (2**n, 2**n), not {matrix.shape}")
    if not np.isfinite(matrix).all():
        raise ValueError("an operator's matrix must be finite, but holds NaN or infinity")
    return matrix


def read_operators(operators: Any) -> Operators:
    is_list = isinstance(operators, list | tuple)
    items = tuple(map(_item, operators if is_list else [operators]))
    sites, named, is_complex = [], [1], False
    for item in items:
        if isinstance(item, Operator):
            sites += algebra.acts_on(item)
            named.append(item.last_site)
            is_complex |= algebra.is_complex(item)
        else:
            sites += 1, len(item).bit_length() - 1
            is_complex |= np.iscomplexobj(item)
    first, last = min(sites, default=1), max(sites, default=1)
    return Operators(items, (len(items),) if is_list else (), Window(first, last), max(last, *named), is_complex)


def counting_weights(basis: OperatorBasis) -> np.ndarray:
    """Row k: the weights of the probability of exactly k spins down, which is the coefficient of κ^k."""
    states = np.arange(2**basis.sites)
    groups = (states[np.bitwise_count(states) == down] for down in range(basis.sites + 1))
    return np.array([basis.weighted_entries(group, group, np.ones(len(group), object)) for group in groups])


def element_form(basis: OperatorBasis, row: int, column: int) -> Form:
    conserved = int(row.bit_count() == column.bit_count())
    return Form.of_integers(basis.weighted_entries(np.array([row]), np.array([column]), np.array([conserved], object)))
