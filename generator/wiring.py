"""The gates as sparse matrices on numbered components, cut down to the components that are not zero.

For imaginary λ = it, a component with m spin factors is i^m times a real number. The polynomials
here act on those real numbers, through the sign s = i² that `printer.SIGN` stands for.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, partial
from typing import NamedTuple

import sympy
from flint import fmpq, fmpq_mpoly

from heisenrho.generator import gates
from heisenrho.generator.basis import paths
from heisenrho.generator.errors import FormulaError
from heisenrho.generator.polynomials import to_rational
from heisenrho.generator.printer import SIGN
from heisenrho.runtime.basis import Path, spin_count

Support = frozenset[Path]
Rows = tuple[tuple[int, ...], ...]
x, y, x2, y2 = sympy.symbols("x y x2 y2")  # x2 = s·x², y2 = s·y²


class GateTable(NamedTuple):
    """The arguments of `runtime.gates.make_gate`, and the polynomials that its entries refer to."""

    polynomials: tuple[sympy.Expr, ...]
    entries: Rows
    rows: Rows


class PlanesTable(NamedTuple):
    """The arguments of `runtime.gates.make_planes`."""

    weights: Rows
    planes: Rows


@cache
def numbering(sites: int) -> dict[Path, int]:
    return {path: number for number, path in enumerate(paths(sites))}


def with_sign(terms: Iterable[tuple[tuple[int, int], sympy.Rational]], turn: int) -> sympy.Expr:
    """i^turn · Σ c (ix)^a (iy)^b if s = −1, and Σ c x^a y^b if s = 1."""
    total = sympy.Integer(0)
    for (a, b), c in terms:
        quarter_turns = a % 2 + b % 2 + turn
        if quarter_turns % 2:
            raise FormulaError("the transposition relation fails: a gate is neither even nor odd in λ")
        monomial = x2 ** (a // 2) * y2 ** (b // 2) * x ** (a % 2) * y ** (b % 2)
        total += c * monomial * SIGN ** (quarter_turns // 2 % 2)
    return total


@cache
def _weight_and_polynomial(terms: tuple[tuple[tuple[int, int], fmpq], ...], turn: int) -> tuple[sympy.Expr, ...]:
    entry = with_sign(((powers, to_rational(c)) for powers, c in terms), turn)
    weight, factors = sympy.factor_list(entry)
    return weight, sympy.Mul(*(factor**power for factor, power in factors))


def _gate_table(
    matrix: Mapping[Path, Mapping[Path, fmpq_mpoly]], sources: Mapping[Path, int], targets: Sequence[Path]
) -> GateTable:
    polynomials: dict[sympy.Expr, int] = {}
    entries: dict[tuple[int, int, int], int] = {}
    known: dict[int, int] = {}  # by the identity of the cached entry, as flint's polynomials have no hash
    rows = []
    for number, target in enumerate(targets):
        row = [number]
        for source, entry in sorted(matrix.get(target, {}).items()):
            if id(entry) not in known:
                terms = tuple(((int(a), int(b)), c) for (_, a, b), c in entry.terms())
                weight, polynomial = _weight_and_polynomial(terms, (spin_count(source) - spin_count(target)) % 4)
                key = polynomials.setdefault(polynomial, len(polynomials)), weight.p, weight.q
                known[id(entry)] = entries.setdefault(key, len(entries))
            row += known[id(entry)], sources[source]
        rows.append(tuple(row))
    return GateTable(tuple(polynomials), tuple(entries), tuple(rows))


def pair_tables(support: Support, sites: int) -> tuple[list[GateTable], Support]:
    """The gates that add a pair to an operator with this support, and the support on all `sites`."""
    steps: list[Callable[[Path], Mapping[Path, fmpq_mpoly]]]
    steps = [*(partial(gates.thread, position=position) for position in reversed(range(sites - 2))), gates.close]
    start = {(*path, (0, 0)): numbering(sites - 2)[path] for path in support}

    matrices, reached = [], list(start)
    for step in steps:
        matrix: dict[Path, dict[Path, fmpq_mpoly]] = defaultdict(dict)
        for source in reached:
            for target, entry in step(source).items():
                matrix[target][source] = entry
        matrices.append(matrix)
        reached = list(matrix)

    # Going back, keep only the rows that something reads.
    tables, targets = [], list(paths(sites))
    for matrix in reversed(matrices):
        read = sorted({source for target in targets for source in matrix.get(target, ())})
        sources = start if matrix is matrices[0] else {path: number for number, path in enumerate(read)}
        tables.append(_gate_table(matrix, sources, targets))
        targets = read
    return tables[::-1], frozenset(reached)


def planes_table(support: Support, sites: int, position: int) -> tuple[PlanesTable, Support]:
    """The planes at `position` that an operator with this support reaches, and the support after."""
    number, after = numbering(sites), set(support)
    found = {hit[0]: hit for path in support if (hit := gates.plane_through(path, position))}
    weights: dict[tuple[fmpq, fmpq], int] = {}
    planes = []
    for _, (first, second, crossed, plane) in sorted(found.items()):
        after |= {first, second, *crossed.values()}
        row = [number[first], number[second]]
        for j, path in crossed.items():
            row += (number[path], 2 * weights.setdefault((plane.coordinate[j], plane.direction[j]), len(weights)))
        planes.append(tuple(row))
    flat = tuple((int(weight.p), int(weight.q)) for pair in weights for weight in pair)
    return PlanesTable(flat, tuple(planes)), frozenset(after)


def rotation() -> tuple[sympy.Expr, sympy.Expr]:
    """`gates.rotation`, for the real components."""

    def real(fraction: sympy.Expr, turn: int) -> sympy.Expr:
        top, bottom = ([((a, 0), c) for (a,), c in sympy.Poly(side, x).terms()] for side in sympy.fraction(fraction))
        return with_sign(top, turn) / with_sign(bottom, 0)

    even, odd = gates.rotation()
    return real(even, 0), real(odd, -1)
