"""Derive a circuit's limit table, and check one against a circuit. `runtime.circuit.limit_table` says what it is.

The circuit runs modulo a prime on series in ε, with site j at λ ∝ jε and random values of the symbols. Enough such
values fix the coefficient of every monomial at one Δ, and enough Δ then fix its numerator.
"""

import math
import random
from collections.abc import Callable
from fractions import Fraction
from functools import reduce
from itertools import combinations_with_replacement, product
from typing import Any

import numpy as np
from flint import fmpz_poly, nmod, nmod_mat

from heisenrho.generator.algebra import laurent
from heisenrho.generator.algebra.expansions import PRIME, Expansion, centred
from heisenrho.runtime.circuit import rational, trigonometric
from heisenrho.runtime.circuit.circuit import Circuit
from heisenrho.runtime.circuit.limit_table import (
    POLE_FACTORS,
    LimitTable,
    Monomial,
    pole_factors,
    symbols,
)
from heisenrho.runtime.numbers.lanes import Number
from heisenrho.runtime.support.progress import Report

# With more, the cells of six sites take gigabytes.
COLUMNS_AT_ONCE = 320
Factors = tuple[int, ...]  # a monomial, as the numbers of its symbols


def _pole_order(sites: int) -> int:
    """In ε, of the terms of the circuit. The zero of ω′ makes up for some."""
    return ((sites - 1) ** 2 + 1) // 2


def _is_rational(circuit: Circuit) -> bool:
    return circuit.family.inputs is rational.INPUTS


def _near_zero(circuit: Circuit, delta: int, values: Any, term: Callable[..., Number]) -> np.ndarray:
    """The components as series, at these values of the symbols. `term` makes a series of its kind."""
    sites, length, sigma = circuit.sites, _pole_order(circuit.sites) + 1, delta * delta - 1
    one, known = term(1, 0, length), [(each, term(value, 0, length)) for each, value in zip(symbols(sites), values)]

    def half_brackets(steps: int) -> tuple[Number, Number]:
        """[x/2] and cosh(ηx/2), where ηx/2 is steps · ε · sinh η."""
        taylor = [term(sigma ** (k // 2) * steps**k, k, length) / math.factorial(k) for k in range(length + 1)]
        return sum(taylor[1::2]), sum(taylor[::2])

    tangents = [sinh / cosh for sinh, cosh in (half_brackets(2 * site) for site in range(sites))]
    powers = [[math.prod([tangent] * k, start=one) for k in range(sites)] for tangent in tangents]

    def function(name: str, *at: int) -> Number:
        """ω and ω′ still lack the terms with a > b."""
        terms = (
            value * math.prod(powers[site][k] for site, k in zip(at, each.powers)) / each.powers.count(each.powers[0])
            for each, value in known
            if each.function == name
        )
        return sum(terms, 0 * one)

    def of_pair(i: int, j: int) -> trigonometric.PairValues:
        omega = function("omega", i, j) + function("omega", j, i)
        return trigonometric.PairValues(*half_brackets(i - j), omega, function("prime", i, j) - function("prime", j, i))

    if not _is_rational(circuit):
        phi = [function("phi", site) for site in range(sites)]
        return trigonometric.evaluate(circuit, one * delta, of_pair, phi, one)

    def difference(i: int, j: int) -> Number:
        return 2 * half_brackets(i - j)[0]

    def papers_omega(i: int, j: int) -> Number:
        return (difference(i, j) * difference(i, j) - 1) * of_pair(i, j).omega

    return rational.evaluate(circuit, difference, papers_omega, one)


def _candidates(circuit: Circuit) -> list[Factors]:
    """Each ω and ω′ takes two sites, and φ one. A monomial of more powers than there are pairs vanishes with ε."""
    sites, every = circuit.sites, symbols(circuit.sites)
    functions = ("omega",) if _is_rational(circuit) else ("omega", "prime")
    of_pairs = [k for k, each in enumerate(every) if each.function in functions]
    of_one = [(k,) for k, each in enumerate(every) if each.function == "phi" and circuit.family.inputs.per_site]
    found = (
        pairs + single
        for degree, single in product(range(sites // 2 + 1), [(), *of_one])
        for pairs in combinations_with_replacement(of_pairs, degree)
        if 2 * degree + len(single) <= sites
    )
    return [each for each in found if sum(sum(every[k].powers) for k in each) <= math.comb(sites, 2)]


def _integers(matrix: nmod_mat) -> np.ndarray:
    return np.array([int(each) for each in matrix.entries()], np.int64).reshape(matrix.nrows(), -1)


def _sample(circuit: Circuit, delta: int, monomials: list[Factors]) -> np.ndarray:
    """At one Δ, the coefficient of each monomial in each component, as residues."""
    draw = random.Random(delta).randrange
    values = np.array([[draw(PRIME) for _ in monomials] for _ in symbols(circuit.sites)], object)
    limits = [
        [series.constants(block.shape[1]) for series in _near_zero(circuit, delta, block, Expansion.term)]
        for block in np.array_split(values, math.ceil(len(monomials) / COLUMNS_AT_ONCE), axis=1)
    ]
    at_values = nmod_mat(np.transpose([values[list(each)].prod(axis=0) for each in monomials]).tolist(), PRIME)
    return _integers(at_values.solve(nmod_mat(np.hstack(limits).T.tolist(), PRIME)))


def _formulas(sample: np.ndarray) -> tuple[list[int], list[int]]:
    """`LimitTable.formulas`, and the first component that has each."""
    numbers, formulas, firsts = {bytes(sample[:, 0].nbytes): 0}, [], []
    for component, column in enumerate(sample.T):
        if column.tobytes() not in numbers:
            firsts.append(component)
            numbers |= {column.tobytes(): len(firsts), (-column % PRIME).tobytes(): -len(firsts)}
        formulas.append(numbers[column.tobytes()])
    return formulas, firsts


def _most_poles(sites: int) -> list[int]:
    """The power of each of POLE_FACTORS in the common denominator."""
    return [sites**2 // 4, *(sites // m * (m < sites) for m in range(2, len(POLE_FACTORS) + 1))]


def _common_denominator(sample: np.ndarray, sites: int) -> int:
    """Of a rational circuit. Coupling the spins brings factorials, and other formulas may bring a little more."""
    usual = math.prod(map(math.factorial, range(sites - 1, sites + 2)))
    fractions = (Fraction(usual * residue, PRIME).limit_denominator(2**12) for residue in np.unique(sample).tolist())
    return usual * math.lcm(*(each.denominator for each in fractions))


def _polynomials(deltas: list[int], values: np.ndarray) -> np.ndarray:
    """By their powers of Δ, from a row of values for each Δ. Each is even or odd; a spare row tells which."""
    known, result = nmod_mat(values.tolist(), PRIME), np.zeros((2 * len(deltas), values.shape[1]), np.int64)
    for parity in (0, 1):
        powers = nmod_mat([[delta ** (2 * k + parity) for k in range(len(deltas))] for delta in deltas], PRIME)
        fitted = centred(_integers(powers.solve(known)))
        result[parity::2] = fitted * (fitted[-1] == 0)
    return result


def _in_lowest_terms(factors: Factors, poles: list[int], numerators: list[fmpz_poly]) -> Monomial:
    poles, shared = list(poles), reduce(fmpz_poly.gcd, numerators)
    for k, factor in enumerate(map(fmpz_poly, map(list, POLE_FACTORS))):
        while poles[k] and (shared % factor).is_zero():
            poles[k], shared, numerators = poles[k] - 1, shared // factor, [each // factor for each in numerators]

    lowest = [next((k for k, c in enumerate(each.coeffs()) if c), 0) for each in numerators]
    runs = [each.coeffs()[k::2] for each, k in zip(numerators, lowest)]
    return Monomial(factors, poles, lowest, list(map(len, runs)), [int(c) for run in runs for c in run])


def derived_table(circuit: Circuit, report: Report) -> LimitTable:
    """The first sample shows which monomials occur, and which components are equal."""
    sites, monomials = circuit.sites, _candidates(circuit)
    poles = [0] * len(POLE_FACTORS) if _is_rational(circuit) else _most_poles(sites)
    degree = sum(power * (len(factor) - 1) for power, factor in zip(poles, POLE_FACTORS)) + math.comb(sites, 2)
    deltas = [1] if _is_rational(circuit) else list(range(1000, 1002 + degree // 2))
    first = _sample(circuit, deltas[0], monomials)
    scale = _common_denominator(first, sites) if _is_rational(circuit) else 8**sites
    (formulas, firsts), occurs = _formulas(first), np.flatnonzero(first.any(axis=1))
    samples, monomials = [first[occurs][:, firsts]], [monomials[k] for k in occurs]
    for delta in deltas[1:]:
        report(f"n = {sites}: the limit table at value {len(samples) + 1} of {len(deltas)} of delta")
        samples.append(_sample(circuit.pruned(firsts), delta, monomials)[:, firsts])

    denominators = [scale * math.prod(map(pow, pole_factors(delta), poles)) for delta in deltas]
    values = np.array([sample.ravel().astype(object) * each % PRIME for sample, each in zip(samples, denominators)])
    numerators = centred(values) if _is_rational(circuit) else _polynomials(deltas, values)
    common = math.gcd(scale, *np.unique(numerators).tolist())
    by_monomial = (numerators // common).T.reshape(len(monomials), len(firsts), -1).tolist()
    rows = [_in_lowest_terms(each, poles, list(map(fmpz_poly, row))) for each, row in zip(monomials, by_monomial)]
    return LimitTable(sites, scale // common, formulas, rows)


def is_table_of(circuit: Circuit, table: LimitTable) -> bool:
    """Whether both agree at a random Δ and random symbols, modulo another prime and on other series."""
    draw = random.Random(circuit.sites).randrange
    delta = 1 if _is_rational(circuit) else draw(laurent.PRIME)
    values = [draw(laurent.PRIME) for _ in symbols(circuit.sites)]
    at = nmod(delta, laurent.PRIME)
    powers, poles = np.array([at**k for k in range(2 * table.sites**2)]), pole_factors(at)
    totals = np.zeros(len(table.monomials[0].counts), object)
    for each in table.monomials:
        weight = math.prod(values[k] for k in each.factors) / (table.scale * math.prod(map(pow, poles, each.poles)))
        formulas, exponents, integers = each.terms()
        np.add.at(totals, formulas, powers[exponents] * weight * integers)
    signed = [0, *totals, *-totals[::-1]]
    limits = [series.limit() for series in _near_zero(circuit, delta, values, laurent.Laurent.term)]
    return limits == [signed[number] for number in table.formulas[: circuit.size]]
