"""The accuracy promise: every entry within tol · max(1, max|ρ|), at any λ."""

import mpmath
import numpy as np
import pytest
from oracles.by_balls import by_balls, check_against_balls
from oracles.stored_balls import check_stored, stored
from support import SIZES, adversarial_points, assert_close, module, mp_omega, reference_points, scaled_error

import heisenrho as hr


@pytest.mark.parametrize("tol", [1e-14, 1e-12, 1e-8, 1e-3])
@pytest.mark.parametrize("n", SIZES)
def test_reference_points_alone_and_shuffled(n, tol):
    lam, rho, _ = reference_points(n)
    alone = np.array([hr.density_matrix(point, tol=tol) for point in lam])
    assert scaled_error(alone, rho).max() <= tol
    order = np.random.default_rng(n).permutation(3 * len(lam)) % len(lam)
    assert scaled_error(module(n).density_matrix(lam[order], tol=tol), rho[order]).max() <= tol


@pytest.mark.parametrize("n", SIZES)
def test_real_reference_points_give_real_matrices(n):
    lam, rho, _ = reference_points(n)
    real = ~lam.imag.any(axis=1)
    found = hr.density_matrix(lam[real].real)
    assert found.dtype == np.float64
    assert scaled_error(found, rho[real]).max() <= 1e-12


@pytest.mark.parametrize("n", SIZES)
def test_balls_match_the_reference_points(n):
    lam, rho, _ = reference_points(n)
    assert scaled_error(by_balls(lam), rho).max() <= 2e-15


@pytest.mark.parametrize(("n", "count"), [(2, 200), (3, 200), (4, 150), (5, 60), (6, 30)])
def test_adversarial_points(n, count):
    check_against_balls([(hr.Ground(), adversarial_points(n, count, seed=n))], least_compiled=0.9)


@pytest.mark.parametrize(("n", "least_compiled"), [(2, 1), (3, 1), (4, 0.99), (5, 0.98), (6, 0.92)])
def test_many_adversarial_points(n, least_compiled):
    check_stored(f"adversarial{n}", (1e-14, 1e-12, 1e-8, 1e-4), least_compiled=least_compiled)


@pytest.mark.parametrize(
    "lam",
    [
        [0, 5e-324j, 1e-300j, 1e-200j, 0.5j, 0.5j],
        [0, 1e-9j, 1e19j, 1e19j + 4096j, -1e18j, 0.3j],
        [0, 0.1j, 0.2j, 999.95j, 1000.05j, 1000.15j],
        [0, 1e-3, 2e-3, 31.9 + 1j, 31.985 + 1j, 31.99 + 1j],
        [0, 0.01, 40 + 47.995j, 40.01 + 48.005j, 1e8 + 0.5, 0.02j],
        [1e-20, 2, 0.5, 0.7, -0.2, 0.25],
    ],
)
def test_borders_between_methods(lam):
    check_against_balls([(hr.Ground(), np.array(lam, complex))], (1e-13, 1e-12, 1e-8, 1e-4), least_compiled=1)
    assert scaled_error(hr.density_matrix([lam], tol=1e-14), by_balls(np.array([lam], complex))) <= 1e-14  # by any tier


def test_the_comparison_with_balls_fails_if_the_compiled_tiers_refuse_everything():
    with pytest.raises(AssertionError, match="took only 0%"):
        check_against_balls([(hr.Ground(), np.array([0, 0, 1, 1, 1.9999, 1.9999], complex))], least_compiled=0.1)


def test_a_stored_reference_notices_an_error():
    (batch,) = stored("adversarial3")
    rho = hr.density_matrix(batch.lam)
    assert batch.errors(rho).max() <= 1e-12 < batch.errors(rho * (1 + 1e-10)).min()


@pytest.mark.parametrize("far", [1e12j, 1e25j, 1e60j, 1e200j, -1.7e308j])
def test_a_distant_site_decouples(far):
    near = [0.3j, 0.3j, -0.2j, 0.9j, 0.1j]
    expected = np.kron(hr.density_matrix(near), np.eye(2) / 2)
    assert scaled_error(hr.density_matrix([*near, far]), expected) <= 2e-12


def test_omega_against_the_digamma_function():
    rng = np.random.default_rng(0)
    size = 10 ** rng.uniform(-6, 4, 150)
    x = np.concatenate([size, 1j * size, size * np.exp(2j * np.pi * rng.random(150)), [2 + 1e-9, -77 + 1e-7j]])
    with mpmath.workdps(50):
        expected = np.array([complex(mp_omega(value)) for value in x])
    assert_close(hr.omega(x), expected, rtol=1e-14, atol=0)
    assert_close(hr.omega([0, 1, -1]), [0.5 - 2 * np.log(2), -1.5, -1.5], rtol=1e-15, atol=0)


@pytest.mark.parametrize("n", SIZES)
def test_physical_matrices_are_hermitian_and_positive(n):
    rho = hr.density_matrix(adversarial_points(n, 200, seed=7, axes=[1j]))
    assert np.array_equal(rho, rho.conj().swapaxes(1, 2))
    assert np.linalg.eigvalsh(rho).min() > 0
    assert_close(np.trace(rho, axis1=1, axis2=2), 1, atol=1e-13, rtol=0)


def test_physical_points_within_a_spread_of_1000_never_need_balls():
    lam = adversarial_points(6, 1500, seed=8, axes=[1j])
    lam = lam[np.ptp(lam.imag, axis=1) < 1000]
    assert not module(6).fill_many(lam, np.empty((len(lam), 64, 64), complex)).any()
