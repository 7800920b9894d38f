"""The wiring alone: its tables, read by hand, must do what the gates do, and pruning must keep what is read."""

from collections import defaultdict
from functools import partial

import numpy as np
import pytest
import sympy
from support import module

from heisenrho.generator.algebra.errors import FormulaError
from heisenrho.generator.algebra.planes import plane_through
from heisenrho.generator.algebra.su2 import paths
from heisenrho.generator.derive.gates import gates_of
from heisenrho.generator.families.su2 import supports
from heisenrho.generator.formula_files import imported_formulas
from heisenrho.runtime.circuit import rational
from heisenrho.runtime.circuit.circuit import Circuit
from heisenrho.runtime.symmetry.paths import spin_count

GATES = gates_of(imported_formulas().model)
X, YS = 0.7, (0.3, -1.1, 0.45, 0)


def by_gates(operator, sites, unit):
    """With x and each y multiplied by `unit`."""
    operator = {(*path, (0, 0)): value for path, value in operator.items()}
    gates = [*(partial(GATES.thread, position=position) for position in reversed(range(sites - 2))), GATES.close]
    for gate, y in zip(gates, YS):
        before, operator = operator, defaultdict(complex)
        for source, value in before.items():
            for target, entry in gate(source).items():
                terms = (float(c) * (unit * X) ** int(a) * (unit * y) ** int(b) for (_, a, b), c in entry.terms())
                operator[target] += sum(terms) * value
    return operator


def by_tables(tables, operator, s):
    for gate, polynomials, y in zip(tables.gates, tables.polynomials, YS):
        at = {"s": s, "x": X, "y": y, "x2": s * X * X, "y2": s * y * y}
        values = [float(polynomial.subs(at)) for polynomial in polynomials]
        entries = [values[polynomial] * top / bottom for polynomial, top, bottom in gate.entries]
        # A row that read a component outside the support would raise KeyError.
        operator = {row[0]: sum(entries[e] * operator[k] for e, k in zip(row[1::2], row[2::2])) for row in gate.rows}
    return operator


@pytest.mark.parametrize(("s", "unit"), [(1, 1), (-1, 1j)])
@pytest.mark.parametrize(("sites", "support"), [(3, {0}), (4, {0}), (4, {0, 1}), (5, {0, 4}), (5, range(5))])
def test_the_tables_of_a_pair_are_its_gates_on_real_numbers(sites, support, s, unit):
    real = {k: np.cos(k + 1) for k in support}
    tables = supports.pair_tables(GATES, frozenset(support), sites)
    found = by_tables(tables, real, s)
    shorter = paths(sites - 2)
    expected = by_gates({shorter[k]: value * unit ** spin_count(shorter[k]) for k, value in real.items()}, sites, unit)

    assert set(found) == tables.support
    for k, path in enumerate(paths(sites)):
        assert found.get(k, 0) * unit ** spin_count(path) == pytest.approx(expected[path], abs=1e-12, rel=0)


def test_a_smaller_support_has_smaller_tables():
    whole, identity = (supports.pair_tables(GATES, frozenset(support), 5) for support in (range(5), {0}))
    assert identity.support < whole.support
    assert len(identity.gates[0].rows) < len(whole.gates[0].rows)


@pytest.mark.parametrize("position", range(3))
def test_an_exchange_lists_just_the_planes_that_its_support_touches(position):
    numbers = {path: k for k, path in enumerate(paths(4))}
    for path, k in numbers.items():
        table, plane = supports.planes_table(frozenset({k}), 4, position), plane_through(path, position)
        members = [numbers[member] for member in (plane.first, plane.second, *plane.crossed.values())] if plane else []
        assert [[row[0], row[1], *row[2::2]] for row in table.planes] == ([members] if plane else [])
        assert list(table.fresh) == sorted(set(members) - {k})


def test_a_gate_of_mixed_parity_is_refused():
    with pytest.raises(FormulaError, match="neither even nor odd"):
        supports.with_sign([((1, 0), sympy.Integer(1)), ((2, 0), sympy.Integer(1))], turn=0)


@pytest.mark.parametrize("needed", [{0}, {41}, {3, 17, 30}])
def test_pruned_wiring_gives_the_needed_components_with_fewer_products(needed):
    whole, tables = module(5).EVALUATOR.circuit, module(5).TABLES
    pruned = Circuit(
        whole.function, whole.family, tables._replace(wiring=tables.wiring.pruned(needed)), whole.work_cells
    )
    found, expected = (
        rational.at_lam(circuit, [0.1, 0.7, -0.4, 1.9, 0.35], lambda i, j: 1 / (2 + i + 3 * j), 1.0)[sorted(needed)]
        for circuit in (pruned, whole)
    )
    assert list(found) == list(expected) and pruned.wiring.products < whole.wiring.products
