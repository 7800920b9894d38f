"""The program alone: the code of any recursion must give what its tree gives, with steps that say what they do."""

import re
from dataclasses import replace
from math import prod

import pytest
from flint import fmpq, fmpq_poly
from models import edited_formulas

from heisenrho.generator.algebra.errors import FormulaError
from heisenrho.generator.algebra.matchings import denominator, matchings
from heisenrho.generator.algebra.su2 import paths
from heisenrho.generator.derive.numerators import numerators
from heisenrho.generator.emit.modules import recursion_circuit
from heisenrho.generator.emit.program import recursion_code
from heisenrho.generator.formula_files import imported_formulas
from heisenrho.generator.operations import add_pair, add_up, identity, move, recursive
from heisenrho.runtime.circuit import rational
from heisenrho.runtime.circuit.wiring import GateTable, PlanesTable, SumTable

MODEL = imported_formulas().model
LAM = [fmpq(1, 3), fmpq(-2, 7), fmpq(9, 5), fmpq(3, 4), fmpq(-11, 6), fmpq(5, 11)]


def omega(i, j):
    return fmpq(1 + i, 2 + 3 * j)


def sum_over_matchings(model, sites):
    """Σ Q/D · ∏ω, from the tree and without any code."""
    lam, totals = [fmpq_poly([value]) for value in LAM[:sites]], dict.fromkeys(paths(sites), fmpq(0))
    for matching in matchings(sites):
        weight = prod(omega(i - 1, j - 1) for i, j in matching) / denominator(matching, lam)[0]
        for path, q in numerators(model, matching, lam).items():
            totals[path] += weight * q[0]
    return list(totals.values())


def with_recursion(definition):
    density = recursive(definition)
    return replace(MODEL, density=density, density_matrix=lambda sites: density(sites, len(sites) - 1))


def nested_pairs(sites, paired):
    """One level, with a pair inside a pair and the same term twice."""
    a, b, c, d = sites
    inner = add_up([identity((c, d)), add_pair(c, d, identity(()))])
    return add_up([add_pair(a, b, inner), move(add_pair(b, a, inner), 0, 1)])


@pytest.mark.parametrize("sites", range(1, 7))
def test_our_code_gives_the_sum_over_matchings(sites):
    found = rational.at_lam(recursion_circuit(MODEL, sites), LAM[:sites], omega, fmpq(1))
    assert list(found) == sum_over_matchings(MODEL, sites)


def test_so_does_the_code_of_other_recursions(tmp_path):
    for model, sites in ((edited_formulas("reordered", tmp_path).model, 5), (with_recursion(nested_pairs), 4)):
        found = rational.at_lam(recursion_circuit(model, sites), LAM[:sites], omega, fmpq(1))
        assert list(found) == sum_over_matchings(model, sites) and any(found[1:])


@pytest.mark.parametrize("sites", [5, 6])
def test_every_step_has_a_name_that_says_what_it_does(sites):
    code = recursion_code(MODEL, sites)
    body = "\n".join(code.body)
    assert not re.search(r"wiring\[\d", body + "".join(line for kernel in code.pairs for line in kernel.body))
    assert re.findall(r"\b[A-Z][A-Z_\d]{5,}\b", body) == list(code.step_numbers)

    kinds = {name: type(code.wiring.tables[code.wiring.steps[number]]) for name, number in code.step_numbers.items()}
    pairs = re.findall(r"# The pair \(p(\d), p(\d)\), added to .*\n.*\n.*\(chain, (\w+), p\2, p\1,", body)
    assert len(pairs) == sites * (sites - 1) // 2
    assert all(name == f"PAIR_{i}_{j}" and kinds[name] is GateTable for i, j, name in pairs)
    exchanges = re.findall(r"exchange\(chain.wiring\[(\w+)\], chain, p(\d), p(\d),", body)
    assert exchanges and all(n.endswith(f"MOVE_{b}_PAST_{a}") and kinds[n] is PlanesTable for n, a, b in exchanges)
    assert {kind for name, kind in kinds.items() if name.startswith("ADD_")} == {SumTable}


def test_equal_kernels_and_tables_are_written_once():
    code = recursion_code(MODEL, 6)
    # One adds a pair to a whole operator, and one to the identity.
    assert [kernel.name for kernel in code.pairs] == ["add_pair_6_a", "add_pair_6_b"]
    assert len(set(code.wiring.tables.values())) == len(code.wiring.tables) < len(code.wiring.steps)
    assert [number for number, _, _ in code.wiring.schedule] == list(range(len(code.wiring.steps)))


def test_a_recursion_that_leaves_its_sites_out_of_order_is_refused():
    model = with_recursion(lambda sites, paired: add_pair(sites[1], sites[0], identity(())))
    with pytest.raises(FormulaError, match="in the order"):
        recursion_code(model, 2)
