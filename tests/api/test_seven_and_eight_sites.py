"""The two largest modules. Eight sites are left to the slow tests."""

import numba
import numpy as np
import pytest
import sympy
from oracles.brute_force import leading_sites, transfer_ground_state
from oracles.by_balls import by_balls, check_against_balls
from oracles.generating import solution as generating
from oracles.stored_balls import check_stored
from support import adversarial_points, assert_close, module, partial_trace, product_matrix, python, scaled_error

import heisenrho as hr
from heisenrho.cli import main
from heisenrho.exact.calls import in_zetas
from heisenrho.runtime.tiers.taken import Tier

slow = pytest.mark.slow
BOTH = [7, pytest.param(8, marks=slow)]


def generic_points(n, count=3):
    return 1j * np.random.default_rng(n).uniform(-3, 3, (count, n))


def test_the_values_for_seven_sites_in_all_three_precisions():
    operators, expected = ["z1 z7", "emptiness(7)"], [0.02444673832795891, 8.930906842269417e-12]
    assert hr.expect(operators) == pytest.approx(expected, abs=1e-15, rel=0)
    assert hr.precise.expect(operators).astype(float) == pytest.approx(expected, rel=1e-15, abs=0)
    assert [float(form.evalf(20)) for form in hr.exact.expect(operators)] == pytest.approx(expected, rel=1e-15, abs=0)


@pytest.mark.parametrize("n", [7, 8])
@pytest.mark.slow
def test_closed_forms_are_those_of_the_generating_functions_own_relations(n):
    assert hr.exact.expect(f"z1 z{n}") == in_zetas(dict(generating.two_point(n).terms()))
    assert hr.exact.element("+" * n, "+" * n) == in_zetas(dict(generating.emptiness(n).terms()))
    pair = hr.exact.density_matrix(sites=[n, 1])
    assert sympy.expand(pair[0, 0] - pair[1, 1]) == 2 * hr.exact.expect(f"z1 z{n}")


def test_physical_adversarial_points_against_balls():
    check_against_balls([(hr.Ground(), adversarial_points(7, 10, seed=7, axes=[1j]))], (1e-12, 1e-14), least_compiled=1)


@slow
@pytest.mark.parametrize(("n", "least_compiled"), [(7, 0.9), (8, 0.85)])
def test_adversarial_points_on_every_axis(n, least_compiled):
    assert Tier.CIRCLE in check_stored(f"adversarial{n}", (1e-12, 1e-8, 1e-4), least_compiled=least_compiled)


@slow
@pytest.mark.parametrize("n", [7, 8])
def test_clusters_at_the_border_of_each_tier(n):
    """There the error comes closest to its bound. The tightest tolerance takes another tier, and is the reference."""
    rng = np.random.default_rng(n)
    lam = 1j * rng.uniform(-1, 1, (400, n)) * 10 ** rng.uniform(-1.5, 0.7, (400, 1))
    expected = hr.density_matrix(lam, tol=1e-14)
    for tol in (1e-12, 1e-9, 1e-6, 1e-3):
        assert scaled_error(hr.density_matrix(lam, tol=tol), expected).max() <= tol


@slow
@pytest.mark.parametrize("n", [7, 8])
def test_physical_points_within_a_spread_of_1000_never_need_balls(n):
    lam = adversarial_points(n, 200, seed=8, axes=[1j])
    lam = lam[np.ptp(lam.imag, axis=1) < 1000]
    assert not module(n).fill_many(lam, np.empty((len(lam), 2**n, 2**n), complex)).any()


@pytest.mark.parametrize("gap", [0.3, 1e-3, 0])
@pytest.mark.parametrize("n", [7, 8])
@pytest.mark.slow
def test_a_ring_of_twelve_against_the_transfer_matrix(n, gap):
    theta = np.random.default_rng(1).uniform(-0.7, 0.7, 12)
    theta[[2, 4, 6]], theta[5] = theta[1] + np.array([gap, -gap / 2, gap / 3]), theta[0] + gap
    found = hr.density_matrix(n=n, state=hr.Ring(theta=theta))
    assert np.abs(found - leading_sites(transfer_ground_state(theta), n)).max() < 1e-12


@pytest.mark.parametrize("n", BOTH)
def test_a_homogeneous_ring_of_twelve(n):
    found = hr.density_matrix(n=n, state=hr.Ring(12))
    assert np.abs(found - leading_sites(transfer_ground_state(np.zeros(12)), n)).max() < 1e-12


@slow
@pytest.mark.parametrize("temperature", [1e-3, 1, 1e3])
def test_a_temperature_keeps_the_promise(temperature):
    """Balls take a larger rule."""
    lam, state = 1j * np.array([[0] * 8, [-2, 0.6, 7, 0.62, -1.2, 0, 0, 1]]), hr.Thermal(temperature)
    rho = hr.density_matrix(lam, state=state)
    assert scaled_error(rho, by_balls(lam, state, bits=64)).max() <= 1e-12
    assert_close(
        rho[0].reshape(2, 128, 2, 128).trace(axis1=0, axis2=2), hr.density_matrix(n=7, state=state), atol=3e-12, rtol=0
    )


@pytest.mark.parametrize("n", BOTH)
def test_every_call_agrees_with_the_dense_matrix(n):
    lam = generic_points(n)
    rho, down = hr.density_matrix(lam), np.bitwise_count(np.arange(2**n))
    values, pair = np.linalg.eigvalsh(rho)[:, ::-1], partial_trace(rho[0], [n, 1])
    transposed = rho[0].reshape(4, 2 ** (n - 2), 4, -1).swapaxes(0, 2).reshape(2**n, -1)
    operator = product_matrix(text := f"x1 y3 z{n}", n)
    swept = hr.sweep(lam, observe={"S": "entropy", "top": lambda matrices: matrices[:, 1, 2]})
    for found, expected in [
        (hr.expect([text, operator], lam), np.einsum("pab,ba->p", rho, operator)[:, None].repeat(2, 1)),
        (hr.element("-" + "+" * (n - 1), "+" * (n - 1) + "-", lam), rho[:, 1, 2 ** (n - 1)]),
        (hr.density_matrix(lam[0], sites=[n, 1]), pair),
        (hr.density_matrix(lam[0, 1:]), partial_trace(rho[0], range(2, n + 1))),
        (hr.generating_function(0.5, lam), np.einsum("paa,a->p", rho, 0.5**down)),
        (hr.spectrum(lam), values),
        (hr.precise.spectrum(lam[0], digits=15).astype(float), values[0]),
        (swept.S, -(values * np.log2(values)).sum(axis=1)),
        (swept.top, rho[:, 1, 2]),
        (hr.negativity([1, 2], range(3, n + 1), lam[0]), -np.minimum(np.linalg.eigvalsh(transposed), 0).sum()),
    ]:
        assert_close(found, expected, rtol=0, atol=2e-12)


@pytest.mark.parametrize("n", BOTH)
def test_fill_inside_numba_code(n):
    fill, lam, out = module(n).fill, generic_points(n)[0], np.empty((2**n, 2**n), complex)
    assert numba.njit(lambda lam, out: fill(lam, out))(lam, out) == 0
    assert scaled_error(out, hr.density_matrix(lam)) < 1e-12


@slow
def test_an_observable_of_eight_sites_leaves_out_more_components_than_a_tuple_may_hold():
    lam, compiled = generic_points(8), hr.compile({"zz": "z1 z8"})
    assert_close(compiled.zz(lam), hr.expect("z1 z8", lam), atol=1e-12, rtol=0)
    assert compiled.zz() == pytest.approx(-0.0224982227633722, abs=1e-15, rel=0)


@slow
def test_a_line_of_points_is_as_accurate_as_each_alone():
    lam = 1j * np.linspace(0, 1, 3000)[:, None] * [0, 0, 0, 1, 0, 0, 0, 0]
    alone = [hr.precise.expect("z1 z8", point, digits=15) for point in lam[[0, 1700]]]
    assert_close(hr.expect("z1 z8", lam)[[0, 1700]], np.array(alone, complex), rtol=0, atol=1e-12)


@pytest.mark.parametrize("n", BOTH)
def test_the_module_ships_and_needs_no_generator(n, tmp_path):
    script = f"import sys; from heisenrho.generated import rho{n} as rho; print(rho.components()[0], rho.VERIFIED)"
    done = python("-W", "error", "-c", script + "; assert 'sympy' not in sys.modules", HEISENRHO_CACHE_DIR=tmp_path)
    assert done.stdout.split() == [str(2**-n), "True"] and not done.stderr


@slow
@pytest.mark.parametrize("n", ["7", "8"])
def test_the_shipped_module_is_current(n):
    done = python("-m", "heisenrho", "generate", "--check", "--sites", n, check=False)
    assert done.returncode == 0 and f"n = {n}: checking the functional relations" in done.stderr, done.stdout


@pytest.mark.parametrize(
    "command", [["generate", "--sites", "7", "9"], ["exact", "z1 z9"], ["eval", "entropy", "--n", "9"]]
)
def test_nine_sites_are_refused_at_once_with_the_limit(command, capsys):
    assert main(command) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert "1 to 8 sites" in line
