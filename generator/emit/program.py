"""The recursion as a program: one function for each level, each kind of pair, and each gate's polynomials."""

from collections.abc import Iterable
from functools import partial
from itertools import accumulate, count, pairwise, product
from string import ascii_lowercase
from typing import Any, NamedTuple

import sympy

from heisenrho.generator.algebra.polynomials import to_rational
from heisenrho.generator.algebra.su2 import paths
from heisenrho.generator.algebra.tree import Call, Exchange, Identity, Node, Pair, Sites, Total
from heisenrho.generator.derive.gates import gates_of
from heisenrho.generator.derive.numerators import numerators_in
from heisenrho.generator.emit import supports as wiring
from heisenrho.generator.emit.explicit import LARGEST_EXPLICIT, explicit_statements
from heisenrho.generator.emit.printer import assignment, call, to_python, with_definitions
from heisenrho.generator.emit.supports import PairTables, Support
from heisenrho.generator.model import Model


class Function(NamedTuple):
    name: str
    sites: int
    body: tuple[str, ...]
    cells: int = 0  # of scratch memory, with that of the functions it calls
    paired: int = 0


class Program(NamedTuple):
    levels: tuple[Function, ...]  # callers first
    pairs: tuple[Function, ...]
    polynomials: tuple[Function, ...]
    rotation: tuple[str, ...]
    tables: dict[str, Any]


def _everything(sites: int) -> Support:
    return frozenset(range(len(paths(sites))))


def _names(sites: Sites) -> list[str]:
    return [f"p{site}" for site in sites]


def _carve(buffers: dict[str, int]) -> tuple[list[str], int]:
    """The line that cuts named buffers from the front of `work`, and their total length."""
    starts = [0, *accumulate(buffers.values())]
    views = (f"work[{start}:]" if start else "work" for start in starts)
    return [f"{', '.join(buffers)}, work = {', '.join(views)}"] if buffers else [], starts[-1]


def _variant(stem: str, taken: Iterable[str]) -> str:
    """The first of stem_a, stem_b, ... that is free. Variants differ in the zeros that they skip."""
    suffixes = ("".join(letters) for size in count(1) for letters in product(ascii_lowercase, repeat=size))
    used = set(taken)
    return next(name for suffix in suffixes if (name := f"{stem}_{suffix}") not in used)


class _Writer:
    """Writes each function and table once, as the recursion first asks for it."""

    def __init__(self, model: Model, explicit_levels: bool) -> None:
        self.model, self.gates = model, gates_of(model)
        self.explicit_levels = explicit_levels
        self.levels: dict[tuple[int, int], tuple[Function, Support]] = {}
        self.pairs: dict[tuple[int, Support], tuple[Function, PairTables]] = {}
        self.polynomials: dict[tuple[Any, ...], Function] = {}
        self.names: dict[tuple[Any, ...], str] = {}
        self.wiring: list[str] = []
        self.schedule: list[tuple[int, str, str]] = []

    def table(self, stem: str, *content: Any) -> int:
        """A number for one use of a table. Each use has its own, so that it can be pruned on its own."""
        if content not in self.names:
            self.names[content] = _variant(stem, self.names.values())
        self.wiring.append(self.names[content])
        return len(self.wiring) - 1

    def level(self, node: Call) -> tuple[Function, Support]:
        sites, paired = len(node.sites), max(1, node.paired)
        if (sites, paired) not in self.levels:
            name, tree = f"density_{sites}_{paired}", node.expand(tuple(range(1, sites + 1)))
            if self.explicit_levels and sites <= LARGEST_EXPLICIT:
                lines = explicit_statements(sites, partial(numerators_in, self.model, tree), inner=True)
                self.levels[sites, paired] = Function(name, sites, lines, paired=paired), _everything(sites)
            else:
                body = _Body(self)
                missing = sorted(_everything(sites) - body.write(tree, "total"))
                carve, cells = _carve(body.buffers)
                lines = (*carve, *body.lines, *(f"total[{k}] = 0 * one_of(total)" for k in missing))
                self.levels[sites, paired] = (
                    Function(name, sites, lines, cells + body.callee_cells, paired),
                    _everything(sites),
                )
                self.schedule = body.schedule  # the outermost level is the last to finish
        return self.levels[sites, paired]

    def pair(self, support: Support, sites: int) -> tuple[Function, PairTables]:
        if (sites, support) not in self.pairs:
            tables = wiring.pair_tables(self.gates, support, sites)
            name = _variant(f"add_pair_{sites}", (function.name for function, _ in self.pairs.values()))
            self.pairs[sites, support] = self._pair_function(name, sites, tables), tables
        return self.pairs[sites, support]

    def _pair_function(self, name: str, sites: int, tables: PairTables) -> Function:
        others = _names(tuple(range(1, sites - 1)))
        states = ["rest", *(("a", "b")[step % 2] for step in range(len(others))), "total"]
        buffers = {"entries": max(table.polynomials + len(table.entries) for table in tables.gates)}
        for state, table in zip(states[1:-1], tables.gates):
            buffers[state] = max(buffers.get(state, 0), len(table.rows))
        carve, cells = _carve(buffers)

        # At imaginary λ each site's two inverses give a factor s.
        lines = [*carve, "weight = s * chain.omega[i, j]" if len(others) % 2 else "weight = chain.omega[i, j]"]
        lines += [f"weight = weight * chain.inverse[i, {p}] * chain.inverse[j, {p}]" for p in others]
        alpha, beta = map(to_rational, self.gates.offset_weights)
        for step, polynomials in enumerate(tables.polynomials):
            if step < len(others):
                p = others[-1 - step]
                y = sympy.factor(alpha * sympy.Symbol(f"d[{p}, i]") + beta * sympy.Symbol(f"d[{p}, j]"))
                function = self._polynomials(f"thread_{sites}_{p}", polynomials)
                lines.append(call(function, "s", "d[i, j]", to_python(y), "entries"))
            else:
                lines.append(call(self._polynomials(f"close_{sites}", polynomials), "s", "d[i, j]", "entries"))
            if step == 0:
                lines.append(call("scale", "entries", len(polynomials), "weight"))
            lines.append(call("apply", f"chain.wiring[gates + {step}]", "entries", *states[step : step + 2]))
        return Function(name, sites, tuple(lines), cells)

    def _polynomials(self, stem: str, polynomials: tuple[sympy.Expr, ...]) -> str:
        key = stem.partition("_")[0], *polynomials
        if key not in self.polynomials:
            lines = [assignment(f"polynomials[{k}]", entry) for k, entry in enumerate(polynomials)]
            known = {"one": "one_of(polynomials)", "x2": "s * x * x", "y2": "s * y * y"}
            name = _variant(stem, (function.name for function in self.polynomials.values()))
            self.polynomials[key] = Function(name, 0, with_definitions(known, lines))
        return self.polynomials[key].name


class _Body:
    """The statements of one level."""

    def __init__(self, writer: _Writer) -> None:
        self.writer = writer
        self.lines: list[str] = []
        self.buffers: dict[str, int] = {}
        self.schedule: list[tuple[int, str, str]] = []
        self.callee_cells = 0

    def _buffer(self, name: str, sites: Sites) -> str:
        self.buffers[name] = max(self.buffers.get(name, 0), len(paths(len(sites))))
        return name

    def _call(self, function: Function, *arguments: str) -> None:
        self.lines.append(call(function.name, "chain", *arguments, "work"))
        self.callee_cells = max(self.callee_cells, function.cells)

    def _table(self, source: str, target: str, stem: str, *content: Any) -> int:
        self.schedule.append((self.writer.table(stem, *content), source, target))
        return self.schedule[-1][0]

    def _write_pair(self, node: Pair, target: str) -> Support:
        sites = len(node.sites)
        self.lines.append("")
        rest = self._buffer("rest" if not target.startswith("rest") else f"{target}_rest", node.rest.sites)
        function, tables = self.writer.pair(self.write(node.rest, rest), sites)
        states = [rest, *(f"threaded_{step}" for step in range(1, sites - 1)), target]
        numbers = [
            self._table(*step, f"gate_{sites}", "gate", *gate) for step, gate in zip(pairwise(states), tables.gates)
        ]
        self._call(function, str(numbers[0]), *_names(node.sites), rest, target)
        return tables.support

    def write(self, node: Node, target: str) -> Support:
        """Add statements that put the node's value into `target`, and return the components that are not zero.

        The others are left undefined, and never read.
        """
        sites = len(node.sites)
        match node:
            case Identity():
                self.lines.append(f"{target}[0] = one_of({target}) / {2**sites}")
                support = frozenset({0})
            case Call():
                function, support = self.writer.level(node)
                self._call(function, *_names(node.sites), target)
            case Pair():
                support = self._write_pair(node, target)
            case Exchange(_, before, position):
                support = self.write(before, target)
                planes = wiring.planes_table(support, sites, position)
                number = self._table(target, target, f"planes_{sites}_{position + 1}", "planes", *planes)
                self.lines.append(
                    call("exchange", f"chain.wiring[{number}]", "chain", *_names(node.sites)[position:][:2], target)
                )
                support = support.union(planes.fresh)
            case Total(_, (first, *others)):
                support = self.write(first, target)
                buffer = self._buffer({"total": "group", "group": "term"}.get(target, f"{target}_term"), node.sites)
                for term in others:
                    added = self.write(term, buffer)
                    shared, fresh = tuple(sorted(added & support)), tuple(sorted(added - support))
                    number = self._table(buffer, target, f"sum_{sites}", "sum", shared, fresh)
                    self.lines.append(call("accumulate", f"chain.wiring[{number}]", target, buffer))
                    support |= added
        return support


def recursion_program(model: Model, sites: int) -> Program:
    """Where the whole formula is short enough to write out, this is only its check, and uses gates throughout."""
    writer = _Writer(model, explicit_levels=sites > LARGEST_EXPLICIT)
    writer.level(model.recursion(sites))
    even, odd = wiring.rotation(writer.gates)
    rotation = [assignment("chain.even[i, j]", even), assignment("chain.odd[i, j]", odd)]
    return Program(
        levels=tuple(function for _, (function, _) in sorted(writer.levels.items(), reverse=True)),
        pairs=tuple(sorted((function for function, _ in writer.pairs.values()), key=lambda f: -f.sites)),
        polynomials=tuple(writer.polynomials.values()),
        rotation=with_definitions({"one": "x * 0 + 1", "x2": "s * x * x"}, rotation),
        tables={
            "wiring": writer.wiring,
            "schedule": writer.schedule,
            "distinct_tables": {name: content for content, name in writer.names.items()},
        },
    )
