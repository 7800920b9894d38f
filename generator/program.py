"""The recursion as a program: one function for each level, each kind of pair, and each gate's polynomials."""

from itertools import accumulate, count, product
from string import ascii_lowercase
from typing import Any, NamedTuple

import sympy

from heisenrho.generator import formulas, gates, wiring
from heisenrho.generator.basis import paths
from heisenrho.generator.operations import Call, Exchange, Identity, Operator, Pair, Sites, Total
from heisenrho.generator.polynomials import to_rational
from heisenrho.generator.printer import assignment, call, to_python, with_definitions
from heisenrho.generator.wiring import GateTable, PlanesTable, Support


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
    gates: dict[str, Any]
    planes: dict[str, Any]


def _names(sites: Sites) -> list[str]:
    return [f"p{site}" for site in sites]


def _carve(buffers: dict[str, int]) -> tuple[list[str], int]:
    """The line that cuts named buffers from the front of `work`, and their total length."""
    starts = [0, *accumulate(buffers.values())]
    views = (f"work[{start}:]" if start else "work" for start in starts)
    return [f"{', '.join(buffers)}, work = {', '.join(views)}"] if buffers else [], starts[-1]


class _Writer:
    """Writes each function once, as the recursion first asks for it."""

    def __init__(self) -> None:
        self.levels: dict[tuple[int, int], tuple[Function, Support]] = {}
        self.pairs: dict[Support, tuple[Function, Support]] = {}
        self.polynomials: list[Function] = []
        self.gates: dict[GateTable, str] = {}
        self.planes: dict[PlanesTable, str] = {}

    def level(self, node: Call) -> tuple[Function, Support]:
        sites, paired = len(node.sites), node.paired
        if (sites, paired) not in self.levels:
            body = _Body(self)
            support = body.write(node.expand(tuple(range(1, sites + 1))), "total")
            carve, cells = _carve(body.buffers)
            lines = (*carve, *body.lines)
            function = Function(f"density_{sites}_{paired}", sites, lines, cells + body.callee_cells, paired)
            self.levels[sites, paired] = function, support
        return self.levels[sites, paired]

    def pair(self, support: Support, sites: int) -> tuple[Function, Support]:
        if support not in self.pairs:
            tables, after = wiring.pair_tables(support, sites)
            name = _variant(f"add_pair_{sites}", [function.name for function, _ in self.pairs.values()])
            used = 1 + max(wiring.numbering(sites - 2)[path] for path in support)
            self.pairs[support] = self._pair_function(name, sites, tables, used), after
        return self.pairs[support]

    def _pair_function(self, name: str, sites: int, tables: list[GateTable], used: int) -> Function:
        others = _names(tuple(range(1, sites - 1)))
        states = ["rest", *(("a", "b")[step % 2] for step in range(len(others))), "total"]
        buffers = {
            "polynomials": max(len(table.polynomials) for table in tables),
            "entries": max(len(table.entries) for table in tables),
        }
        for state, table in zip(states[1:-1], tables):
            buffers[state] = max(buffers.get(state, 0), len(table.rows))
        carve, cells = _carve(buffers)

        # At imaginary λ each site's two inverses give a factor s.
        lines = [*carve, "weight = s * chain.omega[i, j]" if len(others) % 2 else "weight = chain.omega[i, j]"]
        lines += [f"weight = weight * chain.inverse[i, {p}] * chain.inverse[j, {p}]" for p in others]
        lines.append(call("scale", "rest", used, "weight"))
        alpha, beta = map(to_rational, gates.offset_weights())
        for step, table in enumerate(tables):
            if step < len(others):
                p = others[-1 - step]
                y = sympy.factor(alpha * sympy.Symbol(f"d[{p}, i]") + beta * sympy.Symbol(f"d[{p}, j]"))
                gate = self._gate(f"thread_{sites}_{p}", table)
                lines.append(call(gate, "s", "d[i, j]", to_python(y), "polynomials"))
            else:
                gate = self._gate(f"close_{sites}", table)
                lines.append(call(gate, "s", "d[i, j]", "polynomials"))
            lines.append(call("apply", f"wiring.{gate}", "polynomials", *states[step : step + 2], "entries"))
        return Function(name, sites, tuple(lines), cells)

    def _gate(self, stem: str, table: GateTable) -> str:
        if table not in self.gates:
            self.gates[table] = _variant(stem, list(self.gates.values()))
            lines = [assignment(f"polynomials[{k}]", entry) for k, entry in enumerate(table.polynomials)]
            known = {"one": "one_of(polynomials)", "x2": "s * x * x", "y2": "s * y * y"}
            self.polynomials.append(Function(self.gates[table], 0, with_definitions(known, lines)))
        return self.gates[table]

    def exchange(self, support: Support, sites: int, position: int) -> tuple[str, Support]:
        table, after = wiring.planes_table(support, sites, position)
        if table not in self.planes:
            self.planes[table] = _variant(f"planes_{sites}_{position + 1}", list(self.planes.values()))
        return self.planes[table], after


def _variant(stem: str, taken: list[str]) -> str:
    """The first of stem_a, stem_b, ... that is free. Variants differ in the zeros that they skip."""
    suffixes = ("".join(letters) for size in count(1) for letters in product(ascii_lowercase, repeat=size))
    return next(name for suffix in suffixes if (name := f"{stem}_{suffix}") not in taken)


class _Body:
    """The statements of one level."""

    def __init__(self, writer: _Writer) -> None:
        self.writer = writer
        self.lines: list[str] = []
        self.buffers: dict[str, int] = {}
        self.callee_cells = 0

    def _buffer(self, name: str, sites: Sites) -> str:
        self.buffers[name] = max(self.buffers.get(name, 0), len(paths(len(sites))))
        return name

    def _call(self, function: Function, sites: Sites, *states: str) -> None:
        self.lines.append(call(function.name, "chain", *_names(sites), *states, "work"))
        self.callee_cells = max(self.callee_cells, function.cells)

    def write(self, node: Operator, target: str) -> Support:
        """Add the statements that leave the node's value in `target`, and return its support."""
        sites = len(node.sites)
        match node:
            case Identity():
                self.lines.append(call("set_identity", target, len(paths(sites)), 2**sites))
                return frozenset(paths(sites)[:1])
            case Call() if isinstance(body := node.expand(), Identity):
                return self.write(body, target)
            case Call():
                function, support = self.writer.level(node)
                self._call(function, node.sites, target)
            case Pair(_, rest):
                self.lines.append("")
                buffer = self._buffer("rest" if not target.startswith("rest") else f"{target}_rest", rest.sites)
                function, support = self.writer.pair(self.write(rest, buffer), sites)
                self._call(function, node.sites, buffer, target)
            case Exchange(_, before, position):
                table, support = self.writer.exchange(self.write(before, target), sites, position)
                neighbours = _names(node.sites[position : position + 2])
                self.lines.append(call("exchange", f"wiring.{table}", "chain", *neighbours, target))
            case Total(_, (first, *others)):
                support = self.write(first, target)
                buffer = self._buffer({"total": "group", "group": "term"}.get(target, f"{target}_term"), node.sites)
                for term in others:
                    support |= self.write(term, buffer)
                    self.lines.append(call("accumulate", target, buffer, len(paths(sites))))
        return support


def recursion_program(sites: int) -> Program:
    writer = _Writer()
    writer.level(formulas.density(tuple(range(1, sites + 1)), sites))
    even, odd = wiring.rotation()
    rotation = [assignment("chain.even[i, j]", even), assignment("chain.odd[i, j]", odd)]
    return Program(
        levels=tuple(function for _, (function, _) in sorted(writer.levels.items(), reverse=True)),
        pairs=tuple(sorted((function for function, _ in writer.pairs.values()), key=lambda f: -f.sites)),
        polynomials=tuple(writer.polynomials),
        rotation=with_definitions({"one": "one_of(work)", "x2": "s * x * x"}, rotation),
        gates={name: {"entries": table.entries, "rows": table.rows} for table, name in writer.gates.items()},
        planes={name: table._asdict() for table, name in writer.planes.items()},
    )
