"""The paper's own method gives what the recursion gives, and reaches further for the generating function."""

from dataclasses import replace
from functools import cache, partial
from itertools import islice
from math import gamma, pi, sqrt

import numpy as np
import pytest
import sympy
from flint import fmpq, fmpq_mpoly_ctx, fmpq_poly
from oracles.generating import linear_algebra
from oracles.generating import solution as generating
from support import PUBLISHED

from heisenrho.generator.algebra import modular
from heisenrho.generator.algebra.errors import FormulaError
from heisenrho.generator.algebra.matchings import matchings
from heisenrho.generator.algebra.polynomials import to_sympy
from heisenrho.generator.algebra.su2 import coupling_table, paths
from heisenrho.generator.checks.relations import density, recurrence
from heisenrho.generator.derive import homogeneous
from heisenrho.generator.derive.numerators import numerators
from heisenrho.generator.derive.omega import series_of
from heisenrho.generator.derive.series import shifted_sum
from heisenrho.generator.formula_files import imported_formulas
from heisenrho.generator.model import x
from heisenrho.runtime.symmetry.basis import Basis

MODEL = imported_formulas().model


def slow(*sizes):
    return [pytest.param(n, marks=pytest.mark.slow) for n in sizes]


def variables(n):
    return fmpq_mpoly_ctx.get(("l", n)).gens()


@cache
def traces(n):
    """For each k, {path: the trace of B_path over the states with k down spins}."""
    states = np.arange(2**n)
    diagonals = Basis(paths(n), coupling_table(n)).entries(states, states)
    return [dict(zip(paths(n), diagonals[np.bitwise_count(states) == k].sum(axis=0).tolist())) for k in range(n + 1)]


def powers_of_kappa(state, n):
    return [sum(trace[path] * value for path, value in state.items()) for trace in traces(n)]


@pytest.fixture
def solve_again():
    """Forget what is solved for a test that changes the relations, and forget that test's results afterwards."""
    caches = [density._solution, generating._solution]
    for remembered in caches:
        remembered.cache_clear()
    yield
    for remembered in caches:
        remembered.cache_clear()


@pytest.mark.parametrize("n", [1, 2, 3, 4, *slow(5)])
def test_both_derivations_give_the_same_density_matrix(n):
    lam = variables(n)
    for matching in matchings(n):
        assert density.numerators(MODEL, matching, lam) == numerators(MODEL, matching, lam), matching


def test_the_density_matrix_takes_polynomials_in_one_variable():
    lam = [fmpq_poly([0, p]) for p in range(4)]
    for matching in matchings(4):
        found = density.numerators(MODEL, matching, lam)
        assert found == numerators(MODEL, matching, lam)
        assert {type(value) for value in found.values()} == {fmpq_poly}


@pytest.mark.parametrize("n", [1, 2, 3, 4, 5, *slow(6)])
def test_both_derivations_give_the_same_generating_function(n):
    lam = variables(n)
    for matching in matchings(n):
        assert generating.numerators(matching, lam) == powers_of_kappa(numerators(MODEL, matching, lam), n), matching


@pytest.mark.parametrize("n", [1, 2, 3, 4, 5, 6, *slow(7)])
def test_both_derivations_give_the_same_homogeneous_generating_function(n):
    found = generating.homogeneous(n)
    assert found == powers_of_kappa(dict(zip(paths(n), homogeneous.closed_forms(MODEL, n))), n)
    assert all(form.context() is homogeneous.zeta_ring(n) for form in found)


@pytest.mark.parametrize("n", range(2, 7))
def test_two_point_functions_are_the_published_ones(n):
    (published,) = (entry for entry in PUBLISHED["spin_correlators"] if entry["operator"] == f"z1 z{n}")
    assert sympy.expand(to_sympy(generating.two_point(n)) - sympy.sympify(published["exact"])) == 0


@pytest.mark.slow
def test_seven_sites():
    found = homogeneous.rounded([generating.two_point(7), generating.emptiness(7)])
    assert found == pytest.approx([0.02444673832795891, 8.930906842269417e-12], rel=1e-15, abs=0)


@pytest.mark.slow
def test_eight_sites():
    probabilities = generating.homogeneous(8)
    assert sum(probabilities) == 1
    assert probabilities == probabilities[::-1]
    assert min(homogeneous.rounded(probabilities)) > 0
    # The terms are huge and cancel, so only a right closed form continues the trends of the shorter chains.
    z6, z7, z8 = (homogeneous.rounded([generating.two_point(n)])[0] for n in (6, 7, 8))
    assert z6 < -z7 < z8 < 0
    p6, p7, p8 = (homogeneous.rounded([generating.emptiness(n)])[0] for n in (6, 7, 8))
    # P(n) ~ A n^(−1/12) C^(−n²), with C = Γ(1/4)²/(π √(2π)).
    assert p8 * p6 / p7**2 == pytest.approx((gamma(0.25) ** 2 / (pi * sqrt(2 * pi))) ** -2, rel=0.01, abs=0)


def test_the_shift_of_omega_follows_from_its_series():
    omega, x, total = series_of(MODEL), fmpq(3, 7), fmpq(5, 11)
    a, b, c = recurrence.shifted_omega(omega, x)
    assert (a + b * omega.from_sum(x, total)) / c == omega.from_sum(x + 1, shifted_sum(x, total))


def test_reconstruction_waits_for_enough_primes():
    fractions = [fmpq(1, 720), fmpq(-(10**10) - 1, 45), fmpq(0), *(fmpq(7**k, 16) for k in range(12))]
    known, modulus, found = np.zeros(len(fractions), object), 1, []
    for prime in islice(modular.primes(linear_algebra.PRIME_BITS), 2):
        residues = np.array([modular.residue(fraction, prime) for fraction in fractions])
        known, modulus = modular.chinese_remainder(known, modulus, residues, prime), modulus * prime
        found.append(linear_algebra.reconstruct(known, modulus))
    assert found[0] is None
    assert [fmpq(top, found[1][1]) for top in found[1][0]] == fractions


@pytest.mark.parametrize("solve", [partial(density.numerators, MODEL), generating.numerators])
def test_a_wrong_relation_has_no_solution(solve, monkeypatch, solve_again):
    right = recurrence.shifted_omega
    monkeypatch.setattr(recurrence, "shifted_omega", lambda omega, x: (right(omega, x)[0] + x, *right(omega, x)[1:]))
    with pytest.raises(FormulaError, match=r"no .* satisfies the relations"):
        solve((), variables(4))


@pytest.mark.parametrize("solve", [partial(density.numerators, MODEL), generating.numerators])
def test_too_few_relations_have_no_unique_solution(solve, monkeypatch, solve_again):
    every = recurrence.distinct_products
    monkeypatch.setattr(recurrence, "distinct_products", lambda sites: [p for p in every(sites) if p or sites < 4])
    with pytest.raises(FormulaError, match="do not fix"):
        solve((), variables(4))


def test_a_wrong_reconstruction_is_refused(monkeypatch, solve_again):
    monkeypatch.setattr(linear_algebra, "reconstruct", lambda residues, modulus: (residues, 1))
    with pytest.raises(FormulaError, match="no rational generating function"):
        generating.numerators((), variables(2))


def test_a_wrong_r_matrix_is_refused():
    with pytest.raises(FormulaError, match="no density matrix"):
        density.numerators(replace(MODEL, R=MODEL.R.subs(x, 2 * x)), (), variables(3))


@pytest.mark.parametrize("n", [0, density.MOST_SOLVED_SITES + 1])
def test_sizes_out_of_reach_are_refused(n):
    with pytest.raises(ValueError, match="sites, not"):
        density.numerators(MODEL, (), variables(7)[:n])


@pytest.mark.parametrize("matching", [((1, 4),), ((2, 1),), ((1, 2), (2, 3))])
def test_bad_matchings_are_refused(matching):
    with pytest.raises(ValueError, match="disjoint pairs"):
        density.numerators(MODEL, matching, variables(3))
