"""The kernels of a trigonometric model that add a pair, exchange two neighbours, or make the term without pairs."""

from collections.abc import Sequence
from functools import cache, partial

import sympy
from sympy import Expr, Symbol

from heisenrho.generator.algebra.brackets import bracket
from heisenrho.generator.algebra.errors import FormulaError
from heisenrho.generator.emit.drafts import Kernel, Lines
from heisenrho.generator.emit.names import site_names, variant
from heisenrho.generator.emit.printer import SIGN, assignment, call, to_python, with_definitions
from heisenrho.generator.emit.step_kernels import (
    ExchangeTables,
    PairTables,
    StepKernels,
    UnpairedTables,
    carve,
    gate_buffers,
    pair_kernel,
    pair_operators,
)
from heisenrho.generator.emit.supports import Step, Support, layers
from heisenrho.generator.families.trigonometric import odd_part
from heisenrho.generator.families.trigonometric.gates import NO_TRACE, Entry, Label, trigonometric_gates_of
from heisenrho.generator.families.trigonometric.model import TrigonometricModel
from heisenrho.generator.families.trigonometric.recipes import GatePlan, gate_plan, real_sum
from heisenrho.generator.model import OMEGA_PRIME, Model, x
from heisenrho.runtime.circuit.trigonometric import multiple_cell
from heisenrho.runtime.circuit.wiring import StepTable, SumTable
from heisenrho.runtime.symmetry.strings import strings

# What the functions of a gate are written in, each after those that it needs.
_DEFINITIONS = {
    "one": "one_of(functions)",
    "s": "chain.s",
    "sigma": "chain.sigmas[0]",
    "inverse_sigma": "chain.sigmas[1]",
    "sinh_x": "chain.sinh[i, j]",
    "cosh_x": "chain.cosh[i, j]",
    "sinh_half_x": "chain.half_sinh[i, j]",
    "cosh_half_x": "chain.half_cosh[i, j]",
    "omega": "chain.omega[i, j]",
    "omega_prime": "chain.omega_prime[i, j]",
}
_OFFSET = (
    "# y = (λ_p − λ_i)/2 + (λ_p − λ_j)/2",
    "sinh_y = chain.half_sinh[p, i] * chain.half_cosh[p, j] + chain.half_cosh[p, i] * chain.half_sinh[p, j]",
    "cosh_y = chain.half_cosh[p, i] * chain.half_cosh[p, j]"
    " + s * sigma * chain.half_sinh[p, i] * chain.half_sinh[p, j]",
    "# Both cancel if p lies between i and j. Products of their large low limbs would be lost.",
    "sinh_y, cosh_y = settle(sinh_y), settle(cosh_y)",
)
_FUNCTIONS = "Each entry of this gate is a sum of these functions, times multiples of η and weights from its recipe."


@cache
def _numbering(sites: int) -> dict[Label, int]:
    return {Label(string): number for number, string in enumerate(strings(sites))}


def _labels(support: Support, sites: int) -> dict[Label, int]:
    return {label: number for label, number in _numbering(sites).items() if number in support}


def _real_trace(trace: Expr) -> Expr:
    """For real numbers in the place of the imaginary [x] and ω′. [kx] is [x] times a Chebyshev polynomial."""
    unit = sympy.Dummy()  # i, or 1

    def in_inputs(argument: Expr) -> Expr:
        if argument.is_Integer and argument > 0:
            return 1 / Symbol(f"chain.inverse_brackets[{argument}]") if argument > 1 else sympy.S.One
        if not (argument / x).is_Integer:
            raise FormulaError("it may hold the brackets of multiples of x and of whole numbers", "trace")
        return unit * Symbol("sinh_x") * sympy.chebyshevu(argument / x - 1, Symbol("cosh_x"))

    real = sympy.factor(trace.subs(OMEGA_PRIME, unit * OMEGA_PRIME).replace(bracket, in_inputs)).subs(unit**2, SIGN)
    if real.has(unit):
        raise FormulaError("the transposition relation fails: the normalised trace is not even in λ", "trace")
    return real


def _scratch(plans: Sequence[GatePlan]) -> dict[str, int]:
    """`apply` keeps the weighted entries of a table behind its polynomials."""
    tables = {"functions": [plan.recipe for plan in plans], "entries": [plan.gate for plan in plans]}
    return {name: max(table.polynomials + len(table.entries) for table in each) for name, each in tables.items()}


def _applying(gate: str, recipe: str, source: str, target: str) -> list[str]:
    gate, recipe = f"chain.wiring[{gate}]", f"chain.wiring[{recipe}]"
    return [
        call("apply_recipe", recipe, gate, "functions", "chain.multiples", "entries"),
        call("apply", gate, "entries", source, target),
    ]


class TrigonometricKernels(StepKernels):
    def __init__(self, model: Model, sites: int) -> None:
        assert isinstance(model, TrigonometricModel)
        self._model, self._gates = model, trigonometric_gates_of(model)
        self._kernels: dict[Kernel, Kernel] = {}  # by all but the name's last letter
        self._functions: dict[Kernel, Kernel] = {}
        self._pairs, self._exchanges = cache(self._adding_to), cache(self._exchanging)
        self.unpaired_words = "the term without pairs" if model.odd_part else StepKernels.unpaired_words

    @property
    def pair_kernels(self) -> tuple[Kernel, ...]:
        return tuple(sorted(self._kernels.values(), key=lambda kernel: kernel.name))

    @property
    def polynomial_kernels(self) -> tuple[Kernel, ...]:
        return tuple(sorted(self._functions.values(), key=lambda kernel: kernel.name))

    def adding_to(self, support: Support, sites: int) -> tuple[Kernel, PairTables]:
        return self._pairs(support, sites)

    def exchanging(self, support: Support, sites: int, position: int) -> tuple[Kernel, ExchangeTables]:
        return self._exchanges(support, sites, position)

    def unpaired(self, sites: int) -> tuple[Kernel, UnpairedTables] | None:
        if not (sites and self._model.odd_part):
            return None
        names = site_names(tuple(range(1, sites + 1)))
        lines, support = [f"total[0] = one_of(total) / {2**sites}"], frozenset({0})
        plans: list[GatePlan] = []
        tables: list[StepTable] = []
        for own in range(sites):
            in_turn = layers(odd_part.gates_of(self._model, sites, own), {odd_part.start(sites): 0}, _numbering(sites))
            own_plans = [gate_plan(layer, of_half_x=False) for layer in in_turn]
            lines += self._odd_term(names, own, own_plans, first_table=len(tables))
            tables += [table for plan in own_plans for table in (plan.gate, plan.recipe)]
            lines.append(call("accumulate", f"chain.wiring[first_table + {len(tables)}]", "total", "ab"[sites % 2]))
            added = frozenset(in_turn[-1].targets.values())
            tables.append(SumTable.of(added, support))
            plans, support = plans + own_plans, support | added
        longest = max(row[0] for plan in plans for row in plan.gate.rows) + 1
        carving, cells = carve(_scratch(plans) | {"a": longest, "b": longest})
        summary = f"total = 1/{2**sites} + Σ_j φ(λ_j) h_j, the term without pairs."
        parameters = ("chain", "first_table", *names, "total", "work")
        kernel = Kernel(f"unpaired_{sites}", parameters, summary, (*carving, *lines), cells)
        return self._once(self._kernels, kernel), UnpairedTables(tuple(tables), support)

    def _odd_term(self, names: Lines, own: int, plans: Sequence[GatePlan], first_table: int) -> list[str]:
        """The statements for one φ(λ_j) h_j. The buffers a and b take turns."""
        j = names[own]
        brackets = sympy.Mul(*(Symbol(f"chain.sinh[{p}, {j}]") for p in names if p != j))
        lines = ["", f"# φ({j}) times its h, a site at a time."]
        lines += [assignment("a[0]", Symbol(f"chain.phi[{j}]") / brackets)]
        for step, (p, plan) in enumerate(zip(names, plans)):
            gate, recipe = (f"first_table + {first_table + 2 * step + k}" for k in (0, 1))
            lines += [call(self._functions_kernel("append", plan, "x", ("i", "j")), "chain", p, j, "functions")]
            lines += _applying(gate, recipe, "ab"[step % 2], "ba"[step % 2])
        return lines

    @staticmethod
    def _once(known: dict[Kernel, Kernel], kernel: Kernel) -> Kernel:
        name = variant(kernel.name, {each.name for each in known.values()})
        return known.setdefault(kernel, kernel._replace(name=name))

    def _functions_kernel(self, stem: str, plan: GatePlan, x: str, sites: Lines, before: Lines = ()) -> str:
        """The name of the kernel that fills in the plan's functions."""
        lines = [assignment(f"functions[{k}]", function.expression(x)) for k, function in enumerate(plan.functions)]
        body = with_definitions(_DEFINITIONS, [*before, *lines])
        return self._once(self._functions, Kernel(stem, ("chain", *sites, "functions"), _FUNCTIONS, body)).name

    def _closing_functions(self, plan: GatePlan) -> str:
        used = sorted({function.trace for function in plan.functions} - {NO_TRACE})
        traces = [
            assignment(f"trace_{m}", _real_trace(self._model.traces[m] * self._model.normalisation)) for m in used
        ]
        return self._functions_kernel("close", plan, "half_x", ("i", "j"), tuple(traces))

    def _adding_to(self, support: Support, sites: int) -> tuple[Kernel, PairTables]:
        threads: list[Step] = [
            partial(self._gates.thread, position=position) for position in reversed(range(sites - 2))
        ]
        in_turn = layers([*threads, self._gates.close], _labels(support, sites - 2), _numbering(sites))
        plans = [gate_plan(layer, of_half_x=True) for layer in in_turn]
        gates, recipes = tuple(plan.gate for plan in plans), tuple(plan.recipe for plan in plans)
        tables = PairTables(gates, (), frozenset(in_turn[-1].targets.values()), recipes)
        return self._once(self._kernels, self._pair_kernel(sites, plans)), tables

    def _pair_kernel(self, sites: int, plans: Sequence[GatePlan]) -> Kernel:
        others = site_names(tuple(range(1, sites - 1)))
        operators = pair_operators(others)
        carving, cells = carve(_scratch(plans) | gate_buffers(operators, tuple(plan.gate for plan in plans)))

        lines = [f"first_recipe = first_gate + {len(plans)}", *carving]
        for step, (p, plan) in enumerate(zip(reversed(others), plans)):
            functions = self._functions_kernel("thread", plan, "half_x", ("i", "j", "p"), _OFFSET)
            lines += ["", f"# Thread {p}.", call(functions, "chain", "i", "j", p, "functions")]
            lines += _applying(f"first_gate + {step}", f"first_recipe + {step}", *operators[step : step + 2])

        lines += ["", "# Close the pair on a singlet, and divide by its share of the denominator."]
        lines += [call(self._closing_functions(plans[-1]), "chain", "i", "j", "functions")]
        if others:
            brackets = sympy.Mul(*(Symbol(f"chain.sinh[{end}, {p}]") for p in others for end in "ij"))
            # At imaginary λ each site's two brackets give a factor s.
            factor = sympy.Rational(self._gates.site_factor) ** len(others) * Symbol("chain.s") ** (len(others) % 2)
            lines += [call("scale", "functions", len(plans[-1].functions), to_python(factor / brackets))]
        lines += _applying(f"first_gate + {len(others)}", f"first_recipe + {len(others)}", *operators[-2:])
        return pair_kernel(f"add_pair_{sites}", others, lines, cells)

    def _exchange_denominator(self) -> Expr:
        terms = real_sum((Entry(self._gates.exchange_denominator),), 0, of_half_x=False)
        one = multiple_cell(0, is_bracket=False)
        multiples = {cell: 1 if cell == one else Symbol(f"chain.multiples[{cell}]") for _, cell, _ in terms}
        return sympy.Add(
            *(sympy.Rational(c) * multiples[cell] * function.expression("x") for function, cell, c in terms)
        )

    def _exchanging(self, support: Support, sites: int, position: int) -> tuple[Kernel, ExchangeTables]:
        (layer,) = layers(
            [partial(self._gates.exchange, position=position)], _labels(support, sites), _numbering(sites)
        )
        plan = gate_plan(layer, of_half_x=False)
        carving, cells = carve(_scratch([plan]))
        lines = [
            *carving,
            call(self._functions_kernel("turn", plan, "x", ("i", "j")), "chain", "i", "j", "functions"),
            call("scale", "functions", len(plan.functions), to_python(1 / self._exchange_denominator())),
            *_applying("gate", "gate + 1", "source", "target"),
        ]
        parameters = ("chain", "gate", "i", "j", "source", "target", "work")
        summary = "target = source, with the neighbours (j, i) turned into (i, j) by an R-matrix."
        kernel = Kernel("exchange", parameters, summary, with_definitions(_DEFINITIONS, lines), cells)
        return self._once(self._kernels, kernel), ExchangeTables(
            "exchange", plan.gate, frozenset(layer.targets.values()), (plan.recipe,)
        )
