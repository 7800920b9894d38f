"""A limit table, pruned to the components that a call reads: its values, and how it magnifies errors.

It runs as a program. The first *terms* are 1, Δ, the inverse of each pole's factor, and the symbols. Each further term
is the product of two earlier ones, and each formula is a sum of terms times integers.
"""

import math
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np
from numba.extending import overload

from heisenrho.runtime.circuit.circuit import Circuit
from heisenrho.runtime.circuit.limit_table import POLE_FACTORS, limit_table, pole_factors, symbols
from heisenrho.runtime.jit.kernels import KERNEL_OPTIONS, kernel
from heisenrho.runtime.jit.records import Record
from heisenrho.runtime.limit.coefficients import symbol_cells, typical_sizes
from heisenrho.runtime.numbers.cells import Cells
from heisenrho.runtime.numbers.constants import floats_at, indices_at, record_at
from heisenrho.runtime.numbers.lanes import settle
from heisenrho.runtime.numbers.rowwise import NO_CONSTANTS, Rowwise, at_once, summed, with_room

ONE, DELTA, FIRST_POLE = range(3)
FIRST_SYMBOL = FIRST_POLE + len(POLE_FACTORS)
# The last factor is the only one that two limbs must round. Near its zeros, that acts like one more power.
EFFECTIVE_POWERS = np.array([1, 1, 1, 1, 2])


class Program(NamedTuple):
    symbols: int
    formulas: int
    factors: Any  # the two of each further term
    starts: Any  # of each formula in the next two, and their end
    sources: Any
    weights: Any


_PROGRAM = np.dtype([(name, "i8") for name in Program._fields])
_program_at = record_at(_PROGRAM)


def program_of(record: Record) -> Program:
    """Compiled code gets the record's address."""
    return Program(**record.fields)


@overload(program_of, jit_options=KERNEL_OPTIONS, strict=False)
def _compiled_program(record: Any) -> Any:
    def at_address(record: int) -> Program:
        at = _program_at(record)
        tables = indices_at(at.factors), indices_at(at.starts), indices_at(at.sources), floats_at(at.weights)
        return Program(at.symbols, at.formulas, *tables)

    return at_address


@kernel
def _run(size: int, record: Any, _: Cells, row: Cells, terms: Cells) -> None:
    """The row has Δ, the symbols, and room for the formulas."""
    program, delta = program_of(record), row[0]
    square, first_product = settle(4 * delta * delta), FIRST_SYMBOL + program.symbols
    terms[ONE], terms[DELTA] = 0 * delta + 1, delta
    poles = (delta - 1) * (delta + 1), delta, square - 1, 0.5 * square - 1, square * (square - 3) + 1
    for k in range(len(poles)):
        terms[FIRST_POLE + k] = settle(1 / poles[k])
    for k in range(program.symbols):
        terms[FIRST_SYMBOL + k] = row[1 + k]
    for k in range(size - first_product):
        terms[first_product + k] = settle(terms[program.factors[2 * k]] * terms[program.factors[2 * k + 1]])
    for formula in range(program.formulas):
        start, total = program.starts[formula], 0 * delta
        for k in at_once(program.starts[formula + 1] - start):
            total = total + summed(program.weights[start + k] * terms[program.sources[start + k]])
        row[1 + program.symbols + formula] = settle(total)


POLYNOMIAL = Rowwise(
    _run,
    "the table at λ = 0",
    limbs=(2, 3, 4),
    scratch=lambda size, _: size,
    seconds=lambda size, record: 2e-6 * size + 5e-7 * len(record.fields["weights"]),
)


class Magnification(NamedTuple):
    """What an entry of ρ moves by, with a row for each Δ, if each symbol moves by its typical size."""

    of_rounding: np.ndarray
    of_data: np.ndarray  # as if no resonance were near


class Polynomial:
    def __init__(self, circuit: Circuit, needed: Sequence[int]) -> None:
        table, self.sites, self.size = limit_table(circuit.family, circuit.sites), circuit.sites, circuit.size
        signed = np.array(table.formulas[: self.size]) * np.isin(range(self.size), needed)
        self.components, self._scale = np.flatnonzero(signed), table.scale  # the others are zero, or are not read
        formulas, self._columns = np.unique(abs(signed[self.components]) - 1, return_inverse=True)
        self._signs = np.sign(signed[self.components])

        # One entry for each integer of those formulas, sorted by formula.
        wanted = [each for each in table.monomials if np.take(each.counts, formulas).any()]
        terms = np.hstack([np.empty((3, 0), int), *(each.terms() for each in wanted)])
        kept = np.flatnonzero(np.isin(terms[0], formulas))
        kept = kept[terms[0, kept].astype(np.int16).argsort(kind="stable")]
        columns, powers, weights = formulas.searchsorted(terms[0, kept]), terms[1, kept], terms[2, kept].astype(float)
        monomials = np.arange(len(wanted)).repeat([len(each.integers) for each in wanted])[kept]
        self._monomials = wanted

        factors, sources = self._products(monomials, powers)
        self._terms = FIRST_SYMBOL + len(symbols(self.sites)) + len(factors)
        self._program = Record(
            _PROGRAM,
            symbols=len(symbols(self.sites)),
            formulas=len(formulas),
            factors=np.array(factors, np.int32).ravel(),
            starts=np.searchsorted(columns, np.arange(len(formulas) + 1)).astype(np.int32),
            sources=sources.astype(np.int32),
            weights=weights,
        )

        entry_sizes = np.bincount(self._columns, circuit.basis.norm_bounds()[0][self.components])
        self._masses = np.zeros((powers.max(initial=0) + 1, len(wanted)))  # by the power of Δ and the monomial
        np.add.at(self._masses, (powers, monomials), abs(weights) * entry_sizes[columns] / table.scale)
        self._degrees = np.zeros((len(wanted), len(symbols(self.sites))))
        for row, monomial in zip(self._degrees, self._monomials):
            np.add.at(row, list(monomial.factors), 1)
        self._poles = np.reshape([each.poles for each in self._monomials], (-1, len(POLE_FACTORS))) * EFFECTIVE_POWERS

    def _products(self, monomials: np.ndarray, powers: np.ndarray) -> tuple[list[tuple[int, int]], np.ndarray]:
        """The factors of the further terms; and the term of each of these monomials times that power of Δ."""
        factors, first = list[tuple[int, int]](), FIRST_SYMBOL + len(symbols(self.sites))

        @cache
        def term(*of: int) -> int:
            if len(of) < 2:
                return of[0] if of else ONE
            factors.append((term(*of[:-1]), of[-1]))
            return first + len(factors) - 1

        poles = FIRST_POLE + np.arange(len(POLE_FACTORS))
        plain = [
            term(*poles.repeat(each.poles).tolist(), *(FIRST_SYMBOL + k for k in each.factors))
            for each in self._monomials
        ]
        of_delta = [term(*[DELTA] * k) for k in range(powers.max(initial=0) + 1)]
        distinct, which = np.unique(monomials * len(of_delta) + powers, return_inverse=True)
        of_distinct = [term(plain[k // len(of_delta)], of_delta[k % len(of_delta)]) for k in distinct.tolist()]
        return factors, np.array(of_distinct, int)[which]

    def values(self, delta: np.ndarray, coefficients: np.ndarray) -> np.ndarray:
        """Of `components`, from rows of limbs or of balls. Limbs give floats."""
        given = np.concatenate([delta, coefficients[:, symbol_cells(self.sites)]], axis=1)
        rows = POLYNOMIAL(self._terms, self._program, NO_CONSTANTS, with_room(given, self._program.fields["formulas"]))
        formulas = rows[:, given.shape[1] + self._columns]
        return (formulas if rows.dtype == object else formulas[..., 0]) * self._signs / self._scale

    @np.errstate(all="ignore")
    def magnification(self, delta: np.ndarray) -> Magnification:
        """From the sum of the absolute terms."""
        delta, rows = np.unique(delta, return_inverse=True)
        numerators = np.abs(delta)[:, None] ** np.arange(len(self._masses)) @ self._masses
        log_sizes = np.log(typical_sizes(delta, self.sites)) @ self._degrees.T
        log_factors = np.log(np.abs(np.transpose(pole_factors(delta))).clip(math.ulp(1.0) ** 2))
        # A term without a symbol is rounded too, and counts towards the first.
        shares = self._degrees + np.eye(1, self._degrees.shape[1])
        both = (
            numerators * np.exp(log_sizes - logs @ self._poles.T) @ shares
            for logs in (log_factors, log_factors.clip(0))
        )
        return Magnification(*(each[rows] for each in both))


polynomial_of = lru_cache(64)(Polynomial)
