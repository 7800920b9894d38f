"""The XXZ chain against its reference points, and its compiled tiers against balls."""

import numpy as np
import pytest
from oracles.by_balls import by_balls, check_against_balls
from oracles.xxz import adversarial_cases
from support import DATA, assert_close, module, scaled_error, xxz_reference_points

import heisenrho as hr
from heisenrho.runtime.evaluation import leftovers
from heisenrho.runtime.evaluation.interpolation.patches import Patches
from heisenrho.runtime.families import trigonometric_approaches
from heisenrho.runtime.states.anisotropic import balls
from heisenrho.runtime.support.files import import_file
from heisenrho.runtime.tiers import extrapolation, stencils


def xxz(lam, delta, **keywords):
    return hr.density_matrix(lam, state=hr.Ground(delta=delta), **keywords)


@pytest.fixture
def no_balls(monkeypatch):
    monkeypatch.setattr(leftovers, "components_on_balls", lambda circuit, omega, lam: pytest.fail(f"{lam} needs balls"))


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


@pytest.mark.parametrize(
    ("count", "sizes"),
    [(120, [2, 3, 4]), *(pytest.param(*case, marks=pytest.mark.slow) for case in [(700, [3, 4, 5]), (300, [6])])],
)
def test_adversarial_points(count, sizes):
    tolerances = (1e-12,) if sizes == [6] else (1e-14, 1e-12, 1e-8, 1e-4)
    cases = adversarial_cases(count, seed=count, sizes=sizes)
    compiled = [check_against_balls(lam[None], tolerances, least_compiled=0, delta=delta) for delta, lam in cases]
    assert np.mean(compiled) >= 0.5


@pytest.mark.parametrize("delta", [-0.9, -0.5, 0, 0.3, 0.5, 0.5 + 1e-9, 0.95, 2, 4])
def test_the_usual_cases_of_six_sites_need_no_balls(delta, no_balls):
    lam = 1j * np.array([[0] * 6, [0, 0, 0.7, 0, 0, 0], [0.1, -0.8, 0.5, 0.9, -0.3, 0.25]])
    rho = xxz(lam, delta)
    assert_close(np.trace(rho, axis1=1, axis2=2), 1, atol=1e-13, rtol=0)
    assert np.linalg.eigvalsh(rho).min() > -1e-12


def test_differences_near_the_period_need_no_balls(no_balls):
    period = np.pi / np.arccosh(2)
    lam = 1j * np.array([[0.1, 0.1 + gap, 0.6, 0.6] for gap in (0, 2 * period, 4 * period + 1e-13, -2 * period)])
    rho = xxz(lam, 2)
    assert scaled_error(rho, rho[0]).max() <= 2e-12


def test_a_line_is_interpolated(monkeypatch):
    served, dispatch = [], Patches.dispatch
    monkeypatch.setattr(Patches, "dispatch", lambda self, *given: served.append(dispatch(self, *given)))
    for delta in (-0.8, 0.5, 3):
        lam = 1j * np.linspace(0, 3, 4000)[:, None] * [0, 1, 0, 0]
        served.clear()
        found = xxz(lam, delta)
        assert served and scaled_error(found[::333], by_balls(lam[::333], delta=delta)).max() <= 1e-12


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
    lam, found, on_balls = 1j * np.array([0, 0, 200, 200.5]), [], leftovers.components_on_balls
    monkeypatch.setattr(leftovers, "components_on_balls", lambda *point: found.append(on_balls(*point)) or found[-1])
    whole = np.einsum("aibi->ab", xxz(lam, -0.7).reshape(8, 2, 8, 2))
    value = hr.expect("z1 z2 + x1 z4 x2", lam, state=hr.Ground(-0.7))
    assert_close(value, whole.diagonal() @ [1, 1, -1, -1, -1, -1, 1, 1] / 4, atol=1e-14, rtol=0)
    assert np.count_nonzero(found[1]) <= 2 < np.count_nonzero(found[0])


def test_equal_lam_part_by_exactly_equal_steps():
    """Only then do their pairs share the sums for ω."""
    steps = (np.arange(6)[None] - 2.5) * 1j * stencils.shortened(1 / 3)
    shifts = extrapolation._shifts(steps, np.arange(1), stencils.NODES[1, 11, :11], 0.0123)
    assert np.ptp(np.diff(shifts.imag), axis=1).max() == 0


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


@pytest.mark.parametrize(("n", "count"), [(4, 4), *(pytest.param(n, 12, marks=pytest.mark.slow) for n in (2, 3, 4, 5))])
def test_far_sites_in_an_attractive_chain(n, count):
    """The terms of ρ grow exponentially with the differences, up to the limit on the brackets and past it."""
    rng = np.random.default_rng(n)
    for delta in (-0.93, -0.6, -0.2):
        lam = 1j * rng.uniform(-8, 8, (count, n))
        lam[0] = 1j * (np.arange(n) % 2 * 20 + rng.normal(size=n))
        check_against_balls(lam, (1e-12, 1e-6), least_compiled=0.5 if n < 5 else 0.2, delta=delta)


def test_a_site_between_two_that_are_far_apart():
    """Its bracket with their middle is a sum that cancels."""
    lam = 1j * np.array([[7.025712854784141, 1.3122528103527333, -3.7146657553345843, 6.87639512492907]])
    check_against_balls(lam * np.linspace(0.8, 1.2, 12)[:, None], (1e-12, 1e-8), least_compiled=1, delta=-0.93)


@pytest.mark.slow
def test_components_whose_four_limbs_cancel():
    """At a resonance, a far impurity leaves limbs of size 1e4 in components that are below 1."""
    near = [-0.6544704924061144, -1.0604386793825782, 0.3553511361663642, -0.0024242124907256813, 0]
    lam = 1j * np.array([np.insert(near, 3, far) for far in (10.4, 10.6, 10.720024522636425)])
    check_against_balls(lam, (1e-13, 1e-12), least_compiled=1, delta=-0.5)
