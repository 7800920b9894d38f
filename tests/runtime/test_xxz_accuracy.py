"""The XXZ chain against its reference points, and its compiled tiers against balls."""

import numpy as np
import pytest
from oracles.by_balls import by_balls, check_against_balls, compiled
from oracles.stored_balls import check_stored
from oracles.xxz import adversarial_cases
from support import DATA, assert_close, far_points, module, scaled_error, xxz_reference_points

import heisenrho as hr
from heisenrho.runtime.circuit.circuit import Circuit
from heisenrho.runtime.families import trigonometric_approaches
from heisenrho.runtime.states.anisotropic import balls
from heisenrho.runtime.support.files import import_file
from heisenrho.runtime.tiers import stencils
from heisenrho.runtime.tiers.taken import Tier, tiers_taken


def xxz(lam, delta, **keywords):
    return hr.density_matrix(lam, state=hr.Ground(delta=delta), **keywords)


@pytest.mark.parametrize("n", [4, 6])
def test_reference_points_alone_and_in_batches(n):
    deltas, lam, rho = xxz_reference_points(n)
    assert scaled_error(xxz(lam, deltas), rho).max() <= 1e-12
    others = 1j * np.random.default_rng(n).uniform(-1, 1, (20, n))
    for delta in np.unique(deltas):
        own = deltas == delta
        found = module(n, "xxz").density_matrix(np.concatenate([others, lam[own]]), delta=delta)
        assert scaled_error(found[len(others) :], rho[own]).max() <= 1e-12


def test_balls_give_the_reference_points():
    for delta, lam, rho in zip(*xxz_reference_points(4)):
        assert scaled_error(by_balls(lam[None], delta=delta), rho).max() <= 1e-15


TOLERANCES = (1e-14, 1e-12, 1e-8, 1e-4)


def test_adversarial_points():
    cases = [(hr.Ground(delta), lam) for delta, lam in adversarial_cases(120, seed=120, sizes=[2, 3, 4])]
    check_against_balls(cases, TOLERANCES, least_compiled=0.9)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "least_compiled"), [("xxz", 0.98), ("xxz6", 0.85), ("xxz_far", 0.9)])
def test_many_hard_points(name, least_compiled):
    check_stored(name, TOLERANCES, least_compiled=least_compiled)


@pytest.mark.parametrize("delta", [-0.9, -0.5, 0, 0.3, 0.5, 0.5 + 1e-9, 0.95, 2, 4])
def test_the_usual_cases_of_six_sites_need_no_balls(delta):
    lam = 1j * np.array([[0] * 6, [0, 0, 0.7, 0, 0, 0], [0.1, -0.8, 0.5, 0.9, -0.3, 0.25]])
    rho = compiled(lam, state=hr.Ground(delta))
    assert_close(np.trace(rho, axis1=1, axis2=2), 1, atol=1e-13, rtol=0)
    assert np.linalg.eigvalsh(rho).min() > -1e-12


def test_differences_near_the_period_need_no_balls():
    period = np.pi / np.arccosh(2)
    lam = 1j * np.array([[0.1, 0.1 + gap, 0.6, 0.6] for gap in (0, 2 * period, 4 * period + 1e-13, -2 * period)])
    rho = compiled(lam, state=hr.Ground(2))
    assert scaled_error(rho, rho[0]).max() <= 2e-12


@pytest.mark.parametrize("delta", [-0.8, 0.5, 3])
def test_a_line_is_interpolated(delta):
    lam = 1j * np.linspace(0, 3, 4000)[:, None] * [0, 1, 0, 0]
    with tiers_taken() as taken:
        found = xxz(lam, delta)
    assert (
        taken.share(Tier.PATCH) > 0.9 and scaled_error(found[::333], by_balls(lam[::333], delta=delta)).max() <= 1e-12
    )


@pytest.mark.parametrize("n", [2, 4, 6])
def test_rho_is_continuous_through_one(n):
    lam = 1j * np.array([[0, 0, 0, 0, 0, 0], [0.3, -0.4, 0.9, 0.3, 0.1, -1]])[: 2 if n < 6 else 1, :n]
    isotropic = hr.density_matrix(lam)
    assert scaled_error(module(n, "xxz").density_matrix(lam, delta=1), isotropic).max() <= 2e-12
    for step in (1e-7, 2.0**-52):
        below, above = xxz(lam, 1 - step), xxz(lam, 1 + step)
        assert scaled_error(below, above).max() <= step + 2e-12
        assert scaled_error((below + above) / 2, isotropic).max() <= 2e-12


@pytest.mark.parametrize("delta", [-0.8, 0, 0.5, 0.999])
@pytest.mark.parametrize("gap", [1e4, 1e300])
def test_far_sites_of_a_gapless_chain_decouple(delta, gap):
    pair = xxz([0, 0.5j], delta)
    assert scaled_error(xxz([0, 0.5j, 1j * gap], delta), np.kron(pair, np.eye(2) / 2)) <= 2e-12
    assert scaled_error(xxz([0, 0, 1j * gap, 1j * gap], delta), np.kron(*[xxz([0, 0], delta)] * 2)) <= 2e-12


@pytest.mark.parametrize("delta", [-0.7, 0, 0.5, 0.9])
def test_the_series_for_far_sites_agrees_with_the_integral(delta, monkeypatch):
    lam = 1j * np.array([[0, 0, 7.5, 8]])
    by_series = by_balls(lam, delta=delta)
    monkeypatch.setattr(balls, "FAR_ANGLE", 1000)
    assert scaled_error(by_balls(lam, delta=delta), by_series).max() <= 1e-16


def test_balls_notice_when_their_first_guess_is_too_coarse(monkeypatch):
    lam = np.zeros((1, 4))
    expected = by_balls(lam, delta=50)
    monkeypatch.setattr(trigonometric_approaches, "_bits_lost_to_delta", lambda delta, sites: -90)
    assert scaled_error(by_balls(lam, delta=50), expected).max() <= 1e-16


def test_balls_leave_out_the_components_that_no_one_reads(monkeypatch):
    lam, products, interpret = 1j * np.array([0, 0, 200, 200.5]), [], Circuit.interpret
    whole = np.einsum("aibi->ab", xxz(lam, -0.7).reshape(8, 2, 8, 2))

    def counted(circuit, *arguments, **keywords):
        products.append(circuit.wiring.products)
        return interpret(circuit, *arguments, **keywords)

    monkeypatch.setattr(Circuit, "interpret", counted)
    value = hr.expect("z1 z2 + x1 z4 x2", lam, state=hr.Ground(-0.7))
    assert_close(value, whole.diagonal() @ [1, 1, -1, -1, -1, -1, 1, 1] / 4, atol=1e-14, rtol=0)
    assert 0 < max(products) < module(4, "xxz").EVALUATOR.circuit.wiring.products


def test_equal_lam_part_by_exactly_equal_gaps():
    """Only then do their pairs share the sums for ω."""
    span = (np.arange(6) - 2.5) * stencils.shortened(1 / 3)
    shifts = np.outer(stencils.stencil_of(stencils.LINE, 11, 0.0123, 100).z.real, span)
    assert np.ptp(np.diff(shifts), axis=1).max() == 0


def test_the_ends_of_the_range():
    ordered = np.zeros((16, 16))
    ordered[5, 5] = ordered[10, 10] = 0.5
    assert scaled_error(xxz(np.zeros(4), 100), ordered) < 0.01
    # At Δ → −1 all spins lie along one direction in the plane, with every other one reversed.
    assert hr.expect("x1 x2 + x1 x4", state=hr.Ground(delta=-1 + 2.0**-53)) == pytest.approx(-1 / 4, abs=1e-7, rel=0)
    with pytest.raises(ValueError, match="more precision"):
        xxz([0, 1e9j], -1 + 1e-14)


def test_a_stored_module_still_runs():
    deltas, lam, rho = xxz_reference_points(4)
    stored = import_file(DATA / "format3" / "xxz3.py")
    for k in (1, 20, 40):
        traced = np.einsum("aibi->ab", rho[k].reshape(8, 2, 8, 2))
        assert scaled_error(stored.density_matrix(lam[k, :3], delta=deltas[k]), traced) <= 1e-12


def test_far_sites_in_an_attractive_chain():
    """The first of each four points is past the limit."""
    cases = [(hr.Ground(delta), lam) for delta, lam in far_points(4, 4)]
    check_against_balls(cases, (1e-12, 1e-6), least_compiled=0.75)


def test_a_site_between_two_that_are_far_apart():
    """Its bracket with their middle is a sum that cancels."""
    lam = 1j * np.array([[7.025712854784141, 1.3122528103527333, -3.7146657553345843, 6.87639512492907]])
    check_against_balls([(hr.Ground(-0.93), lam * np.linspace(0.8, 1.2, 12)[:, None])], (1e-12, 1e-8), least_compiled=1)


@pytest.mark.slow
def test_components_whose_four_limbs_cancel():
    """At a resonance, a far impurity leaves limbs of size 1e4 in components that are below 1."""
    check_stored("xxz_limbs", (1e-13, 1e-12), least_compiled=1)
