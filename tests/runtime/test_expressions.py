"""An ω that is any expression keeps the accuracy promise, in compiled code."""

import mpmath
import numpy as np
import pytest
from own_formulas import CASES, state_of, written
from support import ROOT, adversarial_points, product_matrix, reference_points, scaled_error

import heisenrho as hr
from heisenrho.runtime.evaluation.batch import Batch

slow = pytest.mark.slow
IN_LANES = [name for name in CASES if name != "other pair"]


@pytest.fixture
def sent_to_balls(monkeypatch):
    points, by_balls = [], Batch._by_balls
    monkeypatch.setattr(Batch, "_by_balls", lambda self, lam, number: points.append(lam) or by_balls(self, lam, number))
    return points


def hard_points(n, count, seed):
    """Without the far ones, at which some of these ω overflow; and with equal λ, and λ beside the poles of each ω."""
    lam = adversarial_points(n, 3 * count, seed)
    lam = lam[np.abs(lam).max(axis=1) < 100][:count]
    beside = [pole * (1 + gap) for pole in (0.25j, 1 / 3, 5**0.5, 2**0.5, np.pi * 1j) for gap in (1e-2, 1e-5, -1e-11)]
    return np.array([*lam, [0] * n, [0.3j] * n, *([x] + [0] * (n - 1) for x in beside)])


def check_against_custom(name, n, count, folder):
    state, lam = state_of(name, [n], folder), hard_points(n, count, seed=n)
    if name in ("digamma", "cut", "gamma"):  # these are singular at integers
        lam = lam[[not np.isin(abs(point - point[:, None]), range(2, 200)).any() for point in lam]]
    expected = hr.density_matrix(lam, state=hr.Custom(CASES[name].omega))
    for tol in (1e-12, 1e-7):
        errors = scaled_error(hr.density_matrix(lam, state=state, tol=tol), expected)
        assert errors.max() <= tol, lam[errors.argmax()].tolist()


@pytest.mark.parametrize("name", CASES)
def test_four_sites_against_custom(name, tmp_path):
    check_against_custom(name, 4, 40, tmp_path)


@slow
@pytest.mark.parametrize("name", ["parameter", "poles", "removable", "complex", "rational pair"])
def test_six_sites_against_custom(name, tmp_path):
    check_against_custom(name, 6, 40, tmp_path)


@pytest.mark.parametrize("name", IN_LANES)
def test_ordinary_points_never_reach_balls(name, tmp_path, sent_to_balls):
    t = np.random.default_rng(0).uniform(-1, 1, (50, 4))
    hr.density_matrix([*(1j * t), *(0.1 * t), *(1j * t * [0, 1, 0, 0]), [0] * 4], state=state_of(name, [4], tmp_path))
    assert not sent_to_balls


@pytest.mark.parametrize("sizes", [[1, 2, 3, 4], pytest.param([5, 6], marks=slow)])
def test_the_papers_omega_in_digamma_form_passes_the_certificate_and_gives_the_reference(sizes, tmp_path):
    state = hr.generate(written(CASES["digamma"].text, tmp_path), sites=sizes)
    for n in sizes:
        lam, rho, _ = reference_points(n)
        assert scaled_error(hr.density_matrix(lam, state=state), rho).max() <= 1e-12


def test_the_rational_omega_of_four_sites_gives_that_ring(tmp_path, sent_to_balls):
    state = hr.generate(ROOT / "examples" / "four_site_ring_formulas.py", sites=[4], out=tmp_path, verify=False)
    lam = adversarial_points(4, 60, seed=1, axes=(1j,))
    lam = [*lam[np.abs(lam).max(axis=1) < 10], [0] * 4]
    found = hr.density_matrix(lam, state=state)
    assert not sent_to_balls and scaled_error(found, hr.density_matrix(lam, state=hr.Ring(4))).max() <= 1e-12


def test_a_new_omega_or_value_compiles_nothing(tmp_path_factory, monkeypatch):
    lam = [[0.1j, 0.5j, -0.7j, 0.9j], [0, 0, 0.5j, 0]]
    hr.density_matrix(lam, state=state_of("removable", [4], tmp_path_factory.mktemp("first")))
    monkeypatch.setattr("numba.core.compiler.compile_extra", lambda *_, **__: pytest.fail("something was compiled"))
    folder = tmp_path_factory.mktemp("second")
    state_of("parameter", [4], folder)
    for g in (0.5, -3):
        rho = hr.density_matrix(lam, state=hr.load(folder / "mine", g=g))
        assert np.trace(rho[1] @ product_matrix("z1 z2", 4)) == pytest.approx(-g / 30, abs=1e-12)


def test_a_pole_of_omega_is_nan_and_a_removable_singularity_is_not(tmp_path):
    state = hr.generate(
        written("def omega(x): return sin(pi * x) / x / (4 * x**2 + 1)", tmp_path), sites=2, verify=False
    )
    with pytest.warns(hr.PoleWarning, match="1 of 3 points"):
        values = hr.omega([0, 0.5j, 1], state=state)
    np.testing.assert_allclose(values, [np.pi, np.nan, 0], atol=1e-12)


def test_an_omega_that_is_complex_somewhere_is_never_cut_to_its_real_part(tmp_path):
    state = state_of("cut", [2], tmp_path)
    with pytest.raises(ValueError, match="pass lam as a complex array"):
        hr.omega(2.5, state=state)
    assert abs(hr.omega(2.5 + 0j, state=state).imag) == pytest.approx(np.pi / 3.25)
    assert hr.omega(1.0, state=state_of("complex", [2], tmp_path)) == pytest.approx(0.5 + 0.5j)


def test_an_enormous_omega_is_refused_at_once(tmp_path):
    state = state_of("parameter", [3], tmp_path)
    with pytest.raises(ValueError, match="too large"):
        hr.density_matrix([0, 0, 1e7j], state=state)
    # Beyond float64, but not beyond the precise calls.
    lam = [0, 0, 9000j]
    with mpmath.workdps(30):
        expected = CASES["parameter"].omega(mpmath.mpc(0, 9000), 0) / 2
        assert abs(hr.precise.expect("S2.S3 + 1e-999 z1 z3", lam, state=state) / expected - 1) < 1e-25
