"""A model's recursion as a program: a kernel for each level, which is a list of steps.

A step adds a pair, exchanges two neighbours, or adds a term to a sum. Its table says which components it connects.
"""

from functools import cache
from itertools import pairwise

from heisenrho.generator.algebra.tree import Call, Exchange, Identity, Node, Pair, Sites, Total
from heisenrho.generator.emit.drafts import Kernel, NamedWiring, RecursionCode
from heisenrho.generator.emit.family import family_of
from heisenrho.generator.emit.names import in_words, label, site_names, variant
from heisenrho.generator.emit.printer import call
from heisenrho.generator.emit.step_kernels import carve
from heisenrho.generator.emit.supports import Support
from heisenrho.generator.model import Model
from heisenrho.runtime.circuit.wiring import ScheduledStep, StepTable, SumTable

IDENTITY_ONLY = frozenset({0})
# The buffer for the terms of a sum, by that of the sum.
_TERM_BUFFERS = {"total": "group", "group": "term"}


class _Program:
    """What the levels share. Each kernel and table is written once, as the recursion first asks for it."""

    def __init__(self, model: Model, sites: int) -> None:
        self._labels, self.kernels = family_of(model).labels, family_of(model).kernels(model, sites)
        self.levels: dict[tuple[int, int], Kernel] = {}
        self.table_names: dict[StepTable, str] = {}  # by content
        self.steps: list[str] = []  # the name of each one's table
        self.step_numbers: dict[str, int] = {}
        self.unpaired = cache(self._unpaired)

    def everything(self, sites: int) -> Support:
        return frozenset(range(len(self._labels(sites))))

    def new_step(self, stem: str, table: StepTable) -> int:
        """Steps with equal tables still have their own numbers, so that each can be pruned on its own."""
        if table not in self.table_names:
            self.table_names[table] = variant(stem, set(self.table_names.values()))
        self.steps.append(self.table_names[table])
        return len(self.steps) - 1

    def name_step(self, name: str, number: int) -> str:
        name = variant(name, self.step_numbers) if name in self.step_numbers else name
        self.step_numbers[name] = number
        return name

    def _unpaired(self, sites: int) -> tuple[Kernel, str, Support] | None:
        """The kernel for the term without pairs, the name of its first step, and its support. None for the identity."""
        if (found := self.kernels.unpaired(sites)) is None:
            return None
        kernel, (tables, support) = found
        numbers = [self.new_step(f"unpaired_{sites}", table) for table in tables]
        return kernel, self.name_step(f"UNPAIRED_{sites}", numbers[0]), support

    def level(self, node: Call) -> Kernel:
        """One kernel serves all calls with as many sites and the same `paired`. No pair lies among one site."""
        sites, paired = len(node.sites), max(1, node.paired)
        if (sites, paired) not in self.levels:
            own = Call(tuple(range(1, sites + 1)), node.paired, node.definition)
            name, cells = f"density_{sites}_{paired}", 0
            if (body := self.kernels.written_out(own)) is None:
                level = _Level(self, own.expand(), prefix=f"{name.upper()}_")
                body, cells = level.body, level.cells
            parameters = ("chain", *site_names(own.sites), "total", "work")
            summary = f"total = {in_words(own, self.kernels.unpaired_words)}."
            self.levels[sites, paired] = Kernel(name, parameters, summary, body, cells)
        return self.levels[sites, paired]


class _Level:
    """The statements that put the value of a tree into `total`. The names of its steps start with `prefix`."""

    def __init__(self, program: _Program, tree: Node, prefix: str) -> None:
        self._program, self._prefix = program, prefix
        self._lines: list[str] = []
        self._buffers: dict[str, int] = {}
        self._callee_cells = 0
        self.schedule: list[ScheduledStep] = []

        zeros = sorted(program.everything(len(tree.sites)) - self._write(tree, "total"))
        carving, own_cells = carve(self._buffers)
        self.body = (*carving, *self._lines, *(f"total[{k}] = 0 * one_of(total)" for k in zeros))
        self.cells = own_cells + self._callee_cells

    def _write(self, node: Node, target: str) -> Support:
        """Add statements that put the node's value into `target`, and return the components that are not zero.

        The others are left undefined, and never read.
        """
        match node:
            case Pair():
                return self._write_pair(node, target)
            case Exchange():
                return self._write_exchange(node, target)
            case Total():
                return self._write_total(node, target)
            case Call():
                self._call(self._program.level(node), *site_names(node.sites), target)
                return self._program.everything(len(node.sites))
        if unpaired := self._program.unpaired(len(node.sites)):
            kernel, first_step, support = unpaired
            self._call(kernel, first_step, *site_names(node.sites), target)
            return support
        self._lines.append(f"{target}[0] = one_of({target}) / {2 ** len(node.sites)}")
        return IDENTITY_ONLY

    def _write_pair(self, node: Pair, target: str) -> Support:
        sites, (i, j) = len(node.sites), sorted(node.sites[:2])
        self._comment(f"The pair (p{i}, p{j}), added to {in_words(node.rest, self._program.kernels.unpaired_words)}.")
        rest = self._buffer(f"{target}_rest" if "rest" in target else "rest", node.rest.sites)
        kernel, tables = self._program.kernels.adding_to(self._write(node.rest, rest), sites)
        operators = [rest, *(f"threaded_{step}" for step in range(1, sites - 1)), target]
        gates = zip(pairwise(operators), tables.gates)
        numbers = [self._step(source, result, f"gate_{sites}", gate) for (source, result), gate in gates]
        for recipe in tables.recipes:
            self._program.new_step(f"recipe_{sites}", recipe)
        self._call(kernel, self._name(label(node), numbers[0]), *site_names(node.sites), rest, target)
        return tables.support

    def _write_exchange(self, node: Exchange, target: str) -> Support:
        """Unless it works in place, two buffers take turns."""
        kernels, sites = self._program.kernels, len(node.sites)
        passed, moved = node.sites[node.position : node.position + 2]
        source = target if kernels.rotation else self._twin(target, node.sites)
        support = self._write(node.before, source)
        if isinstance(node.before, Total):
            self._comment(f"The terms in `{source}` all have p{moved} in one place, so it moves once for all of them.")
        name, neighbours = f"{label(node)}_MOVE_{moved}_PAST_{passed}", site_names((passed, moved))

        kernel, tables = kernels.exchanging(support, sites, node.position)
        step = self._name(name, self._step(source, target, f"{tables.stem}_{sites}_{node.position + 1}", tables.table))
        for recipe in tables.recipes:
            self._program.new_step("exchange_recipe", recipe)
        if kernel:
            self._call(kernel, step, *neighbours, source, target)
        else:
            self._lines.append(call("exchange", f"chain.wiring[{step}]", "chain", *neighbours, target))
        return tables.support

    def _twin(self, buffer: str, sites: Sites) -> str:
        return buffer.removeprefix("other_") if buffer.startswith("other_") else self._buffer(f"other_{buffer}", sites)

    def _write_total(self, node: Total, target: str) -> Support:
        first, *others = node.terms
        support = self._write(first, target)
        buffer = self._buffer(_TERM_BUFFERS.get(target.removeprefix("other_"), f"{target}_term"), node.sites)
        for term in others:
            if isinstance(term, Identity):
                self._comment("The term without a pair.")
            added = self._write(term, buffer)
            number = self._step(buffer, target, f"sum_{len(node.sites)}", SumTable.of(added, support))
            step = self._name(f"ADD_{label(term)}", number)
            self._lines.append(call("accumulate", f"chain.wiring[{step}]", target, buffer))
            support |= added
        return support

    def _comment(self, text: str) -> None:
        self._lines += ["", f"# {text}"]

    def _buffer(self, name: str, sites: Sites) -> str:
        self._buffers[name] = max(self._buffers.get(name, 0), len(self._program.everything(len(sites))))
        return name

    def _call(self, kernel: Kernel, *arguments: str) -> None:
        self._lines.append(call(kernel.name, "chain", *arguments, "work"))
        self._callee_cells = max(self._callee_cells, kernel.cells)

    def _step(self, source: str, target: str, stem: str, table: StepTable) -> int:
        number = self._program.new_step(stem, table)
        self.schedule.append(ScheduledStep(number, source, target))
        return number

    def _name(self, name: str, number: int) -> str:
        return self._program.name_step(self._prefix + name, number)


def recursion_code(model: Model, sites: int) -> RecursionCode:
    program = _Program(model, sites)
    outermost = _Level(program, model.recursion(sites).expand(), prefix="")
    tables = {name: table for table, name in program.table_names.items()}
    return RecursionCode(
        body=outermost.body,
        cells=outermost.cells,
        step_numbers=program.step_numbers,
        rotation=program.kernels.rotation,
        levels=tuple(program.levels[key] for key in sorted(program.levels, reverse=True)),
        pairs=program.kernels.pair_kernels,
        polynomials=program.kernels.polynomial_kernels,
        wiring=NamedWiring(program.steps, outermost.schedule, tables),
    )
