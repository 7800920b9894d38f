"""An ω that is any expression keeps the accuracy promise, in compiled code."""

import gc
import weakref

import mpmath
import numpy as np
import pytest
from oracles.by_balls import compiled
from oracles.stored_balls import stored
from own_formulas import CASES, SIX_SITE_CASES, hard_points, state_of, written
from support import ROOT, adversarial_points, assert_close, product_matrix, reference_points, scaled_error

import heisenrho as hr
from heisenrho.runtime.states.expression import pieces
from heisenrho.runtime.tiers.taken import Tier, tiers_taken

slow = pytest.mark.slow
IN_LANES = [name for name in CASES if name != "other pair"]


@pytest.mark.parametrize("name", [pytest.param(name, marks=[pytest.mark.slow] * (name == "digamma")) for name in CASES])
def test_four_sites_against_custom(name, tmp_path):
    """An ω that has no lanes is compared on balls, where its code is still not that of `hr.Custom`."""
    state, lam = state_of(name, [4], tmp_path), hard_points(4, 40, seed=4)
    if name in ("digamma", "cut", "gamma"):  # these are singular at integers
        lam = lam[[not np.isin(abs(point - point[:, None]), range(2, 200)).any() for point in lam]]
    expected = hr.density_matrix(lam, state=hr.Custom(CASES[name].omega))
    for tol in (1e-12, 1e-7):
        with tiers_taken() as taken:
            errors = scaled_error(hr.density_matrix(lam, state=state, tol=tol), expected)
        assert errors.max() <= tol, lam[errors.argmax()].tolist()
        assert taken.share(Tier.BALLS) <= (0.15 if name in IN_LANES else 1)


@slow
@pytest.mark.parametrize("name", SIX_SITE_CASES)
def test_six_sites_against_custom(name, tmp_path):
    state, (batch,) = state_of(name, [6], tmp_path), stored(f"custom_{name.split()[0]}")
    for tol in (1e-12, 1e-7):
        with tiers_taken() as taken:
            errors = batch.errors(hr.density_matrix(batch.lam, state=state, tol=tol))
        assert errors.max() <= tol, batch.lam[errors.argmax()].tolist()
        assert taken.share(Tier.BALLS) <= 0.1


@pytest.mark.parametrize("name", IN_LANES)
def test_ordinary_points_never_reach_balls(name, tmp_path):
    t = np.random.default_rng(0).uniform(-1, 1, (50, 4))
    compiled([*(1j * t), *(0.1 * t), *(1j * t * [0, 1, 0, 0]), [0] * 4], state=state_of(name, [4], tmp_path))


@pytest.mark.parametrize("sizes", [[1, 2, 3, 4], pytest.param([5, 6], marks=slow)])
def test_the_papers_omega_in_digamma_form_passes_the_certificate_and_gives_the_reference(sizes, tmp_path):
    state = hr.generate(written(CASES["digamma"].text, tmp_path), sites=sizes)
    for n in sizes:
        lam, rho, _ = reference_points(n)
        assert scaled_error(hr.density_matrix(lam, state=state), rho).max() <= 1e-12


def test_the_rational_omega_of_four_sites_gives_that_ring(tmp_path):
    state = hr.generate(ROOT / "examples" / "four_site_ring_formulas.py", sites=[4], out=tmp_path, verify=False)
    lam = adversarial_points(4, 60, seed=1, axes=(1j,))
    lam = [*lam[np.abs(lam).max(axis=1) < 10], [0] * 4]
    expected = hr.density_matrix(lam, state=hr.Ring(4, continuation=True))
    assert scaled_error(compiled(lam, state=state), expected).max() <= 1e-12


def test_a_new_omega_or_value_compiles_nothing(tmp_path_factory, monkeypatch):
    lam = [[0.1j, 0.5j, -0.7j, 0.9j], [0, 0, 0.5j, 0]]
    hr.density_matrix(lam, state=state_of("removable", [4], tmp_path_factory.mktemp("first")))
    monkeypatch.setattr("numba.core.compiler.compile_extra", lambda *_, **__: pytest.fail("something was compiled"))
    folder = tmp_path_factory.mktemp("second")
    state_of("parameter", [4], folder)
    for g in (0.5, -3):
        rho = hr.density_matrix(lam, state=hr.load(folder / "mine", g=g))
        assert np.trace(rho[1] @ product_matrix("z1 z2", 4)) == pytest.approx(-g / 30, abs=1e-12, rel=0)


def test_a_pole_of_omega_is_nan_and_a_removable_singularity_is_not(tmp_path):
    state = hr.generate(
        written("def omega(x): return sin(pi * x) / x / (4 * x**2 + 1)", tmp_path), sites=2, verify=False
    )
    with pytest.warns(hr.PoleWarning, match="1 of 3 points"):
        values = hr.omega([0, 0.5j, 1], state=state)
    assert_close(values, [np.pi, np.nan, 0], atol=1e-12, rtol=0)


def test_an_omega_that_is_complex_somewhere_is_never_cut_to_its_real_part(tmp_path):
    state = state_of("cut", [2], tmp_path)
    with pytest.raises(ValueError, match="pass lam as a complex array"):
        hr.omega(2.5, state=state)
    assert abs(hr.omega(2.5 + 0j, state=state).imag) == pytest.approx(np.pi / 3.25, abs=1e-12, rel=0)
    assert hr.omega(1.0, state=state_of("complex", [2], tmp_path)) == pytest.approx(0.5 + 0.5j, abs=1e-12, rel=0)


def test_an_enormous_omega_is_refused_at_once(tmp_path):
    state = state_of("parameter", [3], tmp_path)
    with pytest.raises(ValueError, match="too large"):
        hr.density_matrix([0, 0, 1e7j], state=state)
    # Beyond float64, but not beyond the precise calls.
    lam = [0, 0, 9000j]
    with mpmath.workdps(30):
        expected = CASES["parameter"].omega(mpmath.mpc(0, 9000), 0) / 2
        assert abs(hr.precise.expect("S2.S3 + 1e-999 z1 z3", lam, state=state) / expected - 1) < 1e-25


def generated(formula, sites, folder):
    return hr.generate(written(f"def omega(x): return {formula}", folder), sites=sites, verify=False)


NARROW = {
    "-1 + 1/(2*(1 + (100*x)**16))": lambda x: -1 + 1 / (2 * (1 + (100 * x) ** 16)),
    "-x/sinh(x) + 1/(1 + (1000*x)**32)": lambda x: -1 / mpmath.sinc(1j * x) + 1 / (1 + (1000 * x) ** 32),
    "-1 + 1/(1 + (10**6*(x**2 - Rational(1, 25)))**16)": lambda x: -1 + 1 / (1 + (10**6 * (25 * x**2 - 1) / 25) ** 16),
    "-1 + 1/sqrt(1 + (100*x)**32)": lambda x: -1 + 1 / mpmath.sqrt(1 + (100 * x) ** 32),
    "-1 + 1/(1 + 10**50*x**2)/10**40 + x**2/(1 + 10**50*x**2)": lambda x: -1 + (x**2 + 1e-40) / (1 + 10**50 * x**2),
}


@pytest.mark.parametrize("formula", NARROW)
def test_poles_that_no_sample_around_them_shows(formula, tmp_path):
    state, x = generated(formula, [2, 3], tmp_path), np.array([0, 1e-4, 5e-3, 5e-3j, 0.2, 0.2 + 1e-6, 0.7j])
    with mpmath.workdps(40):
        expected = [complex(NARROW[formula](mpmath.mpmathify(value))) for value in x]
    assert_close(hr.omega(x, state=state), expected, atol=1e-12, rtol=1e-12)
    assert hr.expect("S1.S2", [0, 0], state=state) == pytest.approx(expected[0] / 2, abs=1e-12, rel=0)
    # Three equal λ feel the curvature: ⟨S1·S3⟩ = ω(0)/2 − 3ω''(0)/4.
    with mpmath.workdps(150):
        curvature = mpmath.diff(NARROW[formula], 0, 2, h=mpmath.mpf(10) ** -50)
    far = complex(expected[0] / 2 - 3 * curvature / 4)
    assert hr.expect("S1.S3", state=state) == pytest.approx(far, abs=1e-12, rel=1e-12)


@pytest.mark.parametrize("width", [1e-25, 1e-100])
@pytest.mark.parametrize(
    ("formula", "function"),
    [
        ("-1 + exp(x**2/Symbol('w')**2)/2", None),
        ("-1 + sinh(x/Symbol('w'))/(x/Symbol('w'))/2/(1 + (x/Symbol('w'))**4)/cos(I*x/Symbol('w'))", None),
        ("-1 + 1/(2 + (x/Symbol('w'))**2)", lambda u: -1 + 1 / (2 + u**2)),
    ],
)
def test_a_feature_narrower_than_the_usual_step_on_balls(formula, function, width, tmp_path):
    generated(formula, [2], tmp_path)
    states = [hr.load(tmp_path / "mine", w=width)]
    assert float(hr.exact.expect("S1.S2", state=states[0])) == pytest.approx(-0.25, abs=1e-15, rel=0)
    states += [hr.Custom(lambda a, b: function((a - b) / width))] if function else []
    for state in states:
        found = [hr.expect("S1.S2", [0, 0], state=state), float(hr.precise.expect("S1.S2", state=state))]
        assert found == pytest.approx([-0.25] * 2, abs=1e-12, rel=0)


def test_a_pole_with_a_tiny_residue_is_a_pole(tmp_path):
    state = generated("-1 + 1/(10**100*x**2)", [2], tmp_path)
    with pytest.warns(hr.PoleWarning):
        assert_close(hr.omega([0, 1e-50, 0.5], state=state), [np.nan, 0, -1], atol=1e-12, rtol=0)


def test_points_on_a_cut_take_few_squares_and_old_values_are_forgotten(tmp_path, monkeypatch):
    made, make = [], pieces.Pieces._square
    monkeypatch.setattr(pieces.Pieces, "_square", lambda self, *at: made.append(weakref.ref(self)) or make(self, *at))
    generated("-sqrt(Symbol('g') + x**2)", [2, 4], tmp_path)
    lam = 1j * np.random.default_rng(0).normal(size=(300, 4))
    found = hr.expect("S1.S2", lam, state=hr.load(tmp_path / "mine", g=1))
    assert_close(found, -np.sqrt(1 - (lam[:, 0] - lam[:, 1]).imag ** 2 + 0j) / 2, atol=1e-12, rtol=0)
    hr.density_matrix(lam, state=hr.load(tmp_path / "mine", g=1))
    assert len(made) < 3000
    for g in range(2, 22):
        hr.omega(0.5j, state=hr.load(tmp_path / "mine", g=g))
    gc.collect()
    assert len({id(each()) for each in made if each()}) <= 12


def test_past_the_limit_of_squares_balls_take_over(tmp_path, monkeypatch):
    monkeypatch.setattr(pieces, "MOST_SQUARES", 20)
    x = 1j * np.linspace(0.5, 30, 40)
    state = generated("x/sinh(x)", [2], tmp_path)
    with tiers_taken() as taken:
        assert_close(hr.omega(x, state=state), x / np.sinh(x), atol=1e-12, rtol=1e-12)
    assert 0 < taken.share(Tier.BALLS) < 1
