"""The tables of the gates and the exchanges with SU(2).

For imaginary λ = it, a component with m spin factors is i^m times a real number. The polynomials
here act on those real numbers, through the sign s = i² that `printer.SIGN` stands for.
"""

from collections.abc import Iterable, Mapping
from functools import cache, partial

import sympy
from flint import fmpq, fmpq_mpoly

from heisenrho.generator.algebra.errors import FormulaError
from heisenrho.generator.algebra.planes import Plane, plane_through
from heisenrho.generator.algebra.polynomials import to_rational
from heisenrho.generator.algebra.su2 import paths
from heisenrho.generator.derive.gates import Gates
from heisenrho.generator.emit.printer import SIGN
from heisenrho.generator.emit.step_kernels import PairTables
from heisenrho.generator.emit.supports import Step, Support, layers
from heisenrho.runtime.circuit.wiring import GateTable, PlanesTable
from heisenrho.runtime.symmetry.paths import CouplingPath, spin_count

x, y, x2, y2 = sympy.symbols("x y x2 y2")  # x2 = s·x², y2 = s·y²


@cache
def numbering(sites: int) -> dict[CouplingPath, int]:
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
    matrix: Mapping[CouplingPath, Mapping[CouplingPath, fmpq_mpoly]],
    sources: Mapping[CouplingPath, int],
    targets: Mapping[CouplingPath, int],
) -> tuple[GateTable, tuple[sympy.Expr, ...]]:
    polynomials: dict[sympy.Expr, int] = {}
    entries: dict[tuple[int, int, int], int] = {}
    known: dict[int, int] = {}  # by the identity of the cached entry, as flint's polynomials have no hash
    rows = []
    for target, number in targets.items():
        row = [number]
        for source, entry in sorted(matrix[target].items()):
            if id(entry) not in known:
                terms = tuple(((int(a), int(b)), c) for (_, a, b), c in entry.terms())
                weight, polynomial = _weight_and_polynomial(terms, (spin_count(source) - spin_count(target)) % 4)
                key = polynomials.setdefault(polynomial, len(polynomials)), weight.p, weight.q
                known[id(entry)] = entries.setdefault(key, len(entries))
            row += known[id(entry)], sources[source]
        rows.append(tuple(row))
    return GateTable(len(polynomials), tuple(entries), tuple(rows)), tuple(polynomials)


def pair_tables(gates: Gates, support: Support, sites: int) -> PairTables:
    """For adding a pair to an operator with this support, which gives one on `sites` sites."""
    threads: list[Step] = [partial(gates.thread, position=position) for position in reversed(range(sites - 2))]
    start = {(*paths(sites - 2)[number], (0, 0)): number for number in sorted(support)}
    in_turn = layers([*threads, gates.close], start, numbering(sites))
    gate_tables, polynomials = zip(*(_gate_table(*layer) for layer in in_turn))
    return PairTables(gate_tables, polynomials, frozenset(in_turn[-1].targets.values()))


@cache
def _planes(sites: int, position: int) -> list[tuple[tuple[int, ...], Plane]]:
    """Each plane with the numbers of its components: σ on the first site, on the second, and then on both."""
    planes = {plane.first: plane for path in paths(sites) if (plane := plane_through(path, position))}
    return [
        (tuple(numbering(sites)[path] for path in (plane.first, plane.second, *plane.crossed.values())), plane)
        for _, plane in sorted(planes.items())
    ]


def planes_table(support: Support, sites: int, position: int) -> PlanesTable:
    """The planes at `position` that hold a component of the support."""
    weights: dict[tuple[fmpq, fmpq], int] = {}
    planes, touched = [], set[int]()
    for members, plane in _planes(sites, position):
        if support.intersection(members):
            touched.update(members)
            row = list(members[:2])
            for j, number in zip(plane.direction, members[2:]):
                row += number, 2 * weights.setdefault((plane.coordinate[j], plane.direction[j]), len(weights))
            planes.append(tuple(row))
    flat = tuple((int(weight.p), int(weight.q)) for pair in weights for weight in pair)
    return PlanesTable(flat, tuple(planes), tuple(sorted(touched - support)))


def rotation(gates: Gates) -> tuple[sympy.Expr, sympy.Expr]:
    """The action of the R-matrix, on the real components."""

    def real(fraction: sympy.Expr, turn: int) -> sympy.Expr:
        top, bottom = ([((a, 0), c) for (a,), c in sympy.Poly(side, x).terms()] for side in sympy.fraction(fraction))
        return with_sign(top, turn) / with_sign(bottom, 0)

    even, odd = gates.rotation
    return real(even, 0), real(odd, -1)
