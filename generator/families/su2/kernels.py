"""The kernels that add a pair: they thread the auxiliary spin through the other sites, and close it."""

from functools import partial

import sympy

from heisenrho.generator.algebra.polynomials import to_rational
from heisenrho.generator.algebra.tree import Call
from heisenrho.generator.derive.gates import gates_of
from heisenrho.generator.derive.numerators import numerators_in
from heisenrho.generator.emit.drafts import Kernel, Lines
from heisenrho.generator.emit.explicit import LARGEST_EXPLICIT, explicit_statements
from heisenrho.generator.emit.names import site_names, variant
from heisenrho.generator.emit.printer import assignment, call, to_python, with_definitions
from heisenrho.generator.emit.step_kernels import (
    ExchangeTables,
    PairTables,
    StepKernels,
    carve,
    gate_buffers,
    pair_kernel,
    pair_operators,
)
from heisenrho.generator.emit.supports import Support
from heisenrho.generator.families.su2.supports import pair_tables, planes_table, rotation
from heisenrho.generator.model import Model

Polynomials = tuple[sympy.Expr, ...]
_POLYNOMIALS = "Each entry of this gate is one of these polynomials, times a rational weight from its table."


class RationalKernels(StepKernels):
    def __init__(self, model: Model, sites: int) -> None:
        # Where the whole formula is short enough to write out, the recursion is only its check, and uses gates alone.
        self._model, self._gates, self._has_explicit_levels = model, gates_of(model), sites > LARGEST_EXPLICIT
        even, odd = rotation(self._gates)
        lines = [assignment("chain.even[i, j]", even), assignment("chain.odd[i, j]", odd)]
        self.rotation = with_definitions({"one": "x * 0 + 1", "x2": "s * x * x"}, lines)
        self._pairs: dict[tuple[int, Support], tuple[Kernel, PairTables]] = {}
        self._polynomials: dict[tuple[Lines, Polynomials], Kernel] = {}

    @property
    def pair_kernels(self) -> tuple[Kernel, ...]:
        """Those for the most sites come first."""
        return tuple(self._pairs[key][0] for key in sorted(self._pairs, key=lambda key: -key[0]))

    @property
    def polynomial_kernels(self) -> tuple[Kernel, ...]:
        return tuple(self._polynomials.values())

    def written_out(self, level: Call) -> Lines | None:
        if not self._has_explicit_levels or len(level.sites) > LARGEST_EXPLICIT:
            return None
        return explicit_statements(len(level.sites), partial(numerators_in, self._model, level), inner=True)

    def exchanging(self, support: Support, sites: int, position: int) -> tuple[None, ExchangeTables]:
        planes = planes_table(support, sites, position)
        return None, ExchangeTables("planes", planes, support.union(planes.fresh))

    def adding_to(self, support: Support, sites: int) -> tuple[Kernel, PairTables]:
        if (sites, support) not in self._pairs:
            tables = pair_tables(self._gates, support, sites)
            name = variant(f"add_pair_{sites}", {kernel.name for kernel in self.pair_kernels})
            self._pairs[sites, support] = self._pair_kernel(name, sites, tables), tables
        return self._pairs[sites, support]

    def _pair_kernel(self, name: str, sites: int, tables: PairTables) -> Kernel:
        others = site_names(tuple(range(1, sites - 1)))
        gates = [*(f"through_{p}" for p in reversed(others)), "closing"]
        operators, entries_cells = (
            pair_operators(others),
            max(gate.polynomials + len(gate.entries) for gate in tables.gates),
        )
        carving, cells = carve({"entries": entries_cells} | gate_buffers(operators, tables.gates))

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
        return pair_kernel(name, others, lines, cells)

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
