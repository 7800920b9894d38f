"""States of the infinite chain at λ = 0, from the limit table: against the tiers, and against known values."""

from fractions import Fraction

import numpy as np
import pytest
from oracles import xxz
from oracles.at_zero import RESONANCES, by_tiers, hard_states, projections
from oracles.field import free_fermion_matrix
from support import DATA, SIZES, assert_close, module, scaled_error

import heisenrho as hr
from heisenrho._modules.lookup import evaluator
from heisenrho.runtime.evaluation.at_zero import read_at_zero
from heisenrho.runtime.limit import ladder
from heisenrho.runtime.limit.components import SOURCES
from heisenrho.runtime.limit.polynomial import polynomial_of
from heisenrho.runtime.limit.thermal import THERMAL
from heisenrho.runtime.numbers.rowwise import with_limbs
from heisenrho.runtime.states.infinite.regimes import regimes
from heisenrho.runtime.tiers.taken import Tier, tiers_taken
from heisenrho.states.infinite import as_rows

slow = pytest.mark.slow


def from_table(call, *arguments, **keywords):
    with tiers_taken() as taken:
        result = call(*arguments, **keywords)
    assert taken.share(Tier.TABLE) == 1
    return result


def table_alone(n, states, tol):
    """ρ, or NaN for a state that leaves the table."""
    rows, rho = as_rows(hr.Thermal(*states.T)), np.full((len(states), 2**n, 2**n), np.nan)
    for family, some in rows.by_family().items():
        its = evaluator(n, family)
        read_at_zero(its.circuit, rows.at(some).columns, its.matrix_readout(tuple(range(n))), tol, 1, rho, some)
    return rho


@pytest.mark.parametrize("tol", [1e-12, pytest.param(1e-14, marks=slow), pytest.param(1e-6, marks=slow)])
@pytest.mark.parametrize("n", SIZES)
def test_hard_states_against_the_tiers(n, tol):
    recorded = np.load(DATA / "at_zero.npz")
    (temperature, delta, _), rho = recorded["states"].T, table_alone(n, recorded["states"], tol)
    has_left = np.isnan(rho[:, 0, 0])
    is_usual = (delta >= -0.9) & (delta <= 10) & ((temperature == 0) | (temperature >= 0.02 * np.maximum(1, delta)))
    assert has_left[is_usual].mean() < 0.01 and has_left.mean() < 0.06
    errors = np.abs(projections(rho) - recorded[f"rho{n}"])[~has_left]
    assert errors.max() <= tol + 1e-14


def test_a_state_alone_gives_what_it_does_among_others():
    states = hard_states(24, seed=7)
    together = hr.density_matrix(n=3, state=hr.Thermal(*states.T))
    assert_close([hr.density_matrix(n=3, state=hr.Thermal(*state)) for state in states], together, atol=2e-12, rtol=0)


@pytest.mark.parametrize("n", [4, pytest.param(6, marks=slow)])
def test_the_bound_on_rounding_has_room(n):
    """Two limbs against four, wherever two lose enough for a float to show it."""
    columns, its = as_rows(hr.Thermal(*hard_states(600, seed=n).T)).columns, module(n, "field").EVALUATOR
    table = polynomial_of(its.circuit, its.all_components.needed)
    for regime, source in SOURCES.items():
        with np.errstate(all="ignore"):
            parameters = source.parameters(columns.at(regimes(columns) == regime))
            delta, values, bounds = parameters[:, 0], {}, {}
            for limbs in (2, 4):
                found = source.coefficients(parameters, n, limbs, limbs)
                values[limbs] = table.values(with_limbs(delta[:, None, None], limbs), found.values)
                bounds[limbs] = ladder.error_bounds(table.magnification(delta), limbs, *found[1:])
            errors = np.abs(values[2] - values[4]).max(axis=1)
        shows = (bounds[2] > 1e-13) & (bounds[4] < 1e-18) & ~np.isnan(errors)
        assert shows.any() and (errors[shows] < bounds[2][shows] / ladder.SAFETY).all()


def test_samples_that_do_not_settle_are_not_used():
    its = module(2, "field").EVALUATOR

    def with_a_step(chains, *how):
        return THERMAL.coefficients(chains + 1e-6 * (chains[:, :1] > 1) * [0, 1, 0], *how)

    table, chains = polynomial_of(its.circuit, its.all_components.needed), np.array([[1.0, 0.5, 0.5]])
    assert not np.isnan(ladder.Ladder(table, THERMAL, 1e-12).results(chains)).any()
    assert np.isnan(ladder.Ladder(table, THERMAL._replace(coefficients=with_a_step), 1e-12).results(chains)).all()


def test_what_leaves_the_table_takes_the_tiers():
    """The nodes of the second state form strings."""
    states = np.array([[0.5, -0.75, 0.2], [0.006, -0.746, 0.265]])
    with tiers_taken() as taken:
        rho = hr.density_matrix(n=2, state=hr.Thermal(*states.T))
    assert taken.share(Tier.TABLE) == 0.5
    assert_close(rho, [by_tiers(2, *state) for state in states], atol=1e-12, rtol=0)


def test_only_rows_at_zero_take_the_table():
    lam, state = np.array([[0, 0], [0, 0.3j], [0, 0]]), hr.Thermal([0.5, 0.6, 0.7], 0.3, 0.2)
    with tiers_taken() as taken:
        found = hr.expect("z1 z2", lam, state=state)
    assert found.dtype == complex and taken.share(Tier.TABLE) == 2 / 3
    alone = [hr.precise.expect("z1 z2", row, state=hr.Thermal(T, 0.3, 0.2), digits=15) for row, T in zip(lam, state.T)]
    assert_close(found, np.array(alone, complex), atol=1e-12, rtol=0)
    assert from_table(hr.expect, "z1 z2", np.zeros((3, 1, 2)), state=hr.Ground(0.3)).shape == (3, 1)


def test_the_rationals_at_one_half():
    """Of Kitanine, Maillet, Slavnov and Terras, and of Sato and Shiroishi."""
    found = from_table(hr.expect, ["emptiness(6)", "4 z1 z6", "4 z1 z5"], state=hr.Ground(0.5), tol=1e-14)
    assert_close(found, [7436 / 2**36, -95214949 / 2**31, 184453 / 2**22], atol=1e-15, rtol=0)


def test_the_heisenberg_chain_as_the_limit_of_others():
    """Its closed forms are the paper's. The three states take three different ways."""
    closed = hr.density_matrix(n=6)
    for state in hr.Ground(1 + 2**-52), hr.Ground(1 - 2**-53):
        assert_close(from_table(hr.density_matrix, n=6, state=state), closed, atol=1e-14, rtol=0)
    cold = from_table(hr.density_matrix, n=6, state=hr.Thermal(1e-4))
    assert 1e-10 < np.abs(cold - closed).max() < 1e-8  # the first correction is of the order T²


def test_free_fermions():
    assert scaled_error(from_table(hr.density_matrix, n=6, state=hr.Ground(0)), xxz.free_fermion_matrix(6)) <= 1e-12
    for field, temperature in (0.3, 0.5), (-1, 1e-3), (0, 0.05):
        found = from_table(hr.density_matrix, n=6, state=hr.Thermal(temperature, 0, field))
        assert scaled_error(found, free_fermion_matrix(6, field, temperature)) <= 1e-12


def test_sweeps_and_measures_take_the_table():
    grid = {"delta": RESONANCES[[0, 2, 3, 4]].round(3), "field": [-0.3, 0, 3], "T": [0.01, 1]}
    found = from_table(hr.sweep, grid=grid, observe=["concurrence(1, 2)", "z1", "magnetisation"], state=hr.Thermal)
    assert_close(found.z1, found.magnetisation, atol=1e-12, rtol=0)


@pytest.mark.parametrize(
    "arguments", [(0, Fraction(3, 10), 0), (0, 7, 0), (0, 2, Fraction(-3, 2)), (0.5, 0.3, 0.5), (0.7, 1, 0), (0, 2, -4)]
)
def test_precise_results_against_the_circuit_on_balls(arguments, monkeypatch):
    state = hr.Thermal(*arguments)
    with monkeypatch.context() as patch:
        patch.setattr("heisenrho.precise.batch.enclose", None)
        ours = hr.precise.expect(["z1 z4 + z1", "x1 z2 x4 + 1"], state=state, digits=40)
    theirs = hr.precise.expect(["z1 z4 + z1", "x1 z2 x4 + 1"], [0, 0, 0, "1e-60j"], state=state, digits=40)
    assert max(abs(ours - theirs)) < 1e-39


def test_a_sea_beside_a_resonance_on_balls():
    """Nodes that leave their line in their last bits put the circuit off by 3e-3 here."""
    state = hr.Ground(0.999999999823, 0.209111409785)
    on_balls = hr.precise.expect("z1 z6", [0] * 5 + ["1e-20j"], state=state, digits=15)
    assert abs(on_balls - from_table(hr.expect, "z1 z6", state=state)) < 1e-12
