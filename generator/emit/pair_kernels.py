"""The kernels that add a pair: they thread the auxiliary spin through the other sites, and close it."""

from collections.abc import Mapping
from itertools import accumulate

import sympy

from heisenrho.generator.algebra.polynomials import to_rational
from heisenrho.generator.algebra.su2 import paths
from heisenrho.generator.derive.gates import Gates
from heisenrho.generator.emit.drafts import Kernel, Lines
from heisenrho.generator.emit.names import site_names, variant
from heisenrho.generator.emit.printer import assignment, call, to_python, with_definitions
from heisenrho.generator.emit.supports import PairTables, Support, pair_tables

Polynomials = tuple[sympy.Expr, ...]
_POLYNOMIALS = "Each entry of this gate is one of these polynomials, times a rational weight from its table."


def carve(buffers: Mapping[str, int]) -> tuple[Lines, int]:
    """The line that cuts named buffers from the front of `work`, and their total length."""
    starts = [0, *accumulate(buffers.values())]
    views = (f"work[{start}:]" if start else "work" for start in starts)
    return (f"{', '.join(buffers)}, work = {', '.join(views)}",) if buffers else (), starts[-1]


class PairKernels:
    """Writes each kernel once, as the recursion first asks for it. Variants differ in the zeros that they skip."""

    def __init__(self, gates: Gates) -> None:
        self._gates = gates
        self._pairs: dict[tuple[int, Support], tuple[Kernel, PairTables]] = {}
        self._polynomials: dict[tuple[Lines, Polynomials], Kernel] = {}

    @property
    def pair_kernels(self) -> tuple[Kernel, ...]:
        """Those for the most sites come first."""
        return tuple(self._pairs[key][0] for key in sorted(self._pairs, key=lambda key: -key[0]))

    @property
    def polynomial_kernels(self) -> tuple[Kernel, ...]:
        return tuple(self._polynomials.values())

    @staticmethod
    def size(sites: int) -> int:
        """The number of components."""
        return len(paths(sites))

    def adding_to(self, support: Support, sites: int) -> tuple[Kernel, PairTables]:
        """For an operator with this support, which has `sites` sites with the pair."""
        if (sites, support) not in self._pairs:
            tables = pair_tables(self._gates, support, sites)
            name = variant(f"add_pair_{sites}", {kernel.name for kernel in self.pair_kernels})
            self._pairs[sites, support] = self._pair_kernel(name, sites, tables), tables
        return self._pairs[sites, support]

    def _pair_kernel(self, name: str, sites: int, tables: PairTables) -> Kernel:
        others = site_names(tuple(range(1, sites - 1)))
        gates = [*(f"through_{p}" for p in reversed(others)), "closing"]
        # Each gate reads one operator and writes the next. Those in between take turns in two buffers.
        operators = ["rest", *(("a", "b")[step % 2] for step in range(len(others))), "total"]
        buffers = {"entries": max(table.polynomials + len(table.entries) for table in tables.gates)}
        for operator, table in zip(operators[1:-1], tables.gates):
            buffers[operator] = max(buffers.get(operator, 0), len(table.rows))
        carving, cells = carve(buffers)

        numbers = ["first_gate", *(f"first_gate + {step}" for step in range(1, len(gates)))]
        lines = ["s, d = chain.s, chain.difference", f"{', '.join(gates)} = {', '.join(numbers)}", *carving]
        lines += ["", "# ω over the pair's share of D. It multiplies the entries of the first gate."]
        # At imaginary λ each site's two inverses give a factor s.
        lines += ["weight = s * chain.omega[i, j]" if len(others) % 2 else "weight = chain.omega[i, j]"]
        lines += [f"weight = weight * chain.inverse[i, {p}] * chain.inverse[j, {p}]" for p in others]

        entries = [self._thread_entries(sites, p, each) for p, each in zip(reversed(others), tables.polynomials)]
        entries.append(self._closing_entries(sites, tables.polynomials[-1]))
        lines += ["", "# Thread each site, from the last to the first, and close the pair on a singlet."]
        for step, gate in enumerate(gates):
            lines.append(entries[step])
            if step == 0:
                lines.append(call("scale", "entries", len(tables.polynomials[0]), "weight"))
            lines.append(call("apply", f"chain.wiring[{gate}]", "entries", *operators[step : step + 2]))

        parameters = ("chain", "first_gate", "i", "j", *others, "rest", "total", "work")
        summary = "total = the operator `rest`, with the pair (i, j) added in front."
        return Kernel(name, parameters, summary, tuple(lines), cells)

    def _thread_entries(self, sites: int, p: str, polynomials: Polynomials) -> str:
        """The statement that evaluates the polynomials of the gate through site p."""
        alpha, beta = map(to_rational, self._gates.offset_weights)
        y = sympy.factor(alpha * sympy.Symbol(f"d[{p}, i]") + beta * sympy.Symbol(f"d[{p}, j]"))
        kernel = self._polynomial_kernel(f"thread_{sites}_{p}", ("s", "x", "y", "polynomials"), polynomials)
        return call(kernel.name, "s", "d[i, j]", to_python(y), "entries")

    def _closing_entries(self, sites: int, polynomials: Polynomials) -> str:
        kernel = self._polynomial_kernel(f"close_{sites}", ("s", "x", "polynomials"), polynomials)
        return call(kernel.name, "s", "d[i, j]", "entries")

    def _polynomial_kernel(self, stem: str, parameters: Lines, polynomials: Polynomials) -> Kernel:
        if (parameters, polynomials) not in self._polynomials:
            lines = [assignment(f"polynomials[{k}]", entry) for k, entry in enumerate(polynomials)]
            body = with_definitions({"one": "one_of(polynomials)", "x2": "s * x * x", "y2": "s * y * y"}, lines)
            name = variant(stem, {kernel.name for kernel in self._polynomials.values()})
            self._polynomials[parameters, polynomials] = Kernel(name, parameters, _POLYNOMIALS, body)
        return self._polynomials[parameters, polynomials]
