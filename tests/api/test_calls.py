"""Shapes, types, poles and bad input of the matrix calls."""

import tracemalloc
from fractions import Fraction

import numpy as np
import pytest
from support import SIZES, assert_close, module, partial_trace, product_matrix, reference_points

import heisenrho as hr
from heisenrho.generated import rho3, rho6

LAM = np.array([0.3j, 0.1 - 0.2j, 0.9j, 0.4, -0.5j, 0.25 + 0.6j])


@pytest.mark.parametrize("sites", [[1, 3], [6, 2], [4], [5, 2, 3], [6, 5, 4, 3, 2, 1], (2, 3), np.array([4, 1])])
def test_sites_are_kept_in_the_order_given(sites):
    expected = partial_trace(hr.density_matrix(LAM), list(sites))
    assert_close(hr.density_matrix(LAM, sites=sites), expected, atol=1e-12, rtol=0)


def test_element_is_the_expectation_of_elementary_matrices():
    expected = np.trace(hr.density_matrix(LAM) @ product_matrix("m1 u2 p3 d4", 6))
    assert hr.element("-++-", "++--", LAM) == pytest.approx(expected, abs=1e-12, rel=0)
    assert rho6.element("-++-", "++--", LAM) == pytest.approx(expected, abs=1e-12, rel=0)
    assert hr.element("++", "+-", LAM) == 0


@pytest.mark.parametrize("n", SIZES)
def test_components_are_the_coefficients_of_the_basis(n):
    lam, rho, _ = reference_points(n)
    matrices = module(n).basis_matrices()
    assert len(module(n).BASIS) == len(matrices) == [1, 2, 5, 14, 42, 132][n - 1]
    assert_close(np.tensordot(module(n).components(lam[1]), matrices, 1), rho[1], atol=1e-12, rtol=0)


def test_the_three_site_basis_is_as_documented():
    def dot(i, j):
        return 4 * sum(product_matrix(f"{axis}{i} {axis}{j}", 3) for axis in "xyz")

    cyclic = ["xyz", "yzx", "zxy"]
    triple = 8 * sum(product_matrix(f"{a}1 {b}2 {c}3", 3) - product_matrix(f"{a}1 {c}2 {b}3", 3) for a, b, c in cyclic)
    np.testing.assert_array_equal(rho3.basis_matrices(), [np.eye(8), dot(2, 3), dot(1, 3), dot(1, 2), -1j * triple])


def test_without_lam_the_chain_is_homogeneous():
    np.testing.assert_array_equal(hr.density_matrix(n=4), hr.density_matrix([0, 0, 0, 0]))
    np.testing.assert_array_equal(hr.density_matrix(sites=[1, 3]), hr.density_matrix([7, 7, 7], sites=[1, 3]))
    np.testing.assert_array_equal(rho3.density_matrix(), hr.density_matrix(n=3))


def test_any_array_like_works_and_is_left_unchanged():
    base = np.random.default_rng(0).uniform(-0.4, 0.4, (4, 5, 6)).astype(np.float32)
    views = [base[..., ::2], base.T[:, :, :3], np.broadcast_to(base[0, :, :3], (2, 5, 3)), base[..., 3:].astype(">f8")]
    for lam in views:
        lam.flags.writeable = False
        before = lam.copy()
        expected = [[hr.density_matrix([float(v) for v in point]) for point in row] for row in lam]
        assert_close(hr.density_matrix(lam), expected, atol=1e-12, rtol=0)
        np.testing.assert_array_equal(lam, before)
    np.testing.assert_array_equal(hr.density_matrix([Fraction(1, 4), 0]), hr.density_matrix([0.25, 0.0]))
    np.testing.assert_array_equal(hr.density_matrix(np.array([0, 1], np.uint8)), hr.density_matrix([0.0, 1.0]))


@pytest.mark.parametrize(
    ("lam", "dtype"),
    [
        ([0, 1], np.float64),
        ([0j, 0j], np.complex128),
        (np.ones(2, np.complex64), np.complex128),
        ([Fraction(1), 1j], complex),
    ],
)
def test_dtype_depends_on_the_type_alone(lam, dtype):
    assert hr.density_matrix(lam).dtype == hr.element("+-", "-+", lam).dtype == hr.omega(lam).dtype == dtype


def test_empty_batches():
    assert hr.density_matrix(np.empty((0, 6))).shape == (0, 64, 64)
    assert hr.element("+", "+", np.empty((3, 0, 2), complex)).shape == (3, 0)
    assert rho3.components(np.empty((0, 3))).shape == (0, 5)
    assert hr.omega([]).shape == (0,)


def test_a_pole_is_nan_with_one_warning_that_names_the_sites():
    lam = np.tile([0.5, 0.25, 0.1], (20_000, 1))
    lam[[3, 19_000]] = [0.5, 0.25, -1.5], [0, 7, 0.5]
    with pytest.warns(hr.PoleWarning, match=r"2 of 20000 points.*lam\[3\].*sites 1 and 3") as caught:
        rho = hr.density_matrix(lam)
    assert len(caught) == 1 and caught[0].filename == __file__
    assert np.isnan(rho[[3, 19_000]]).all() and np.isfinite(np.delete(rho, [3, 19_000], axis=0)).all()
    with pytest.warns(hr.PoleWarning, match="sites 2 and 4"):
        assert np.isnan(hr.density_matrix([0, 1j, 0, 2 + 1j], sites=[4, 2])).all()
    with pytest.warns(hr.PoleWarning):
        assert np.isnan(hr.omega(-3))


def test_a_difference_that_only_rounds_to_a_pole_is_not_one():
    assert hr.element("+-", "-+", [2.0, 1e-20]) == pytest.approx(-1e20, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: hr.density_matrix(0.3), "n="),
        (lambda: hr.density_matrix(), "n="),
        (lambda: hr.density_matrix([[0, 1], [0, np.nan]]), r"lam\[1, 1\] is nan"),
        (lambda: hr.element("+", "+", [0, 1, complex(0, np.inf)]), r"lam\[2\]"),
        (lambda: hr.density_matrix([[0, 1], [0]]), "rectangular"),
        (lambda: hr.density_matrix([]), "shape"),
        (lambda: hr.density_matrix(["0", "1"]), "text"),
        (lambda: hr.density_matrix([0, None]), "numbers"),
        (lambda: hr.density_matrix([0, 10**400]), "fit a float"),
        (lambda: hr.density_matrix(np.ma.array([0, 1], mask=[0, 1])), "masked"),
        (lambda: hr.density_matrix(np.zeros(40)), "n = 40"),
        (lambda: hr.density_matrix(n=10**12), "not available"),
        (lambda: hr.density_matrix(n=0), "n must"),
        (lambda: hr.density_matrix(n=2.5), "n must"),
        (lambda: hr.density_matrix([0, 0], n=3), "disagrees"),
        (lambda: hr.density_matrix(n=3, sites=[1, 1]), "twice"),
        (lambda: hr.density_matrix(n=3, sites=[0]), "count from 1"),
        (lambda: hr.density_matrix(n=3, sites=[4]), "site 4"),
        (lambda: hr.density_matrix(n=3, sites=[]), "empty"),
        (lambda: hr.density_matrix(sites=range(1, 10**12)), "not available"),
        (lambda: hr.density_matrix(n=2, tol=0), "tol"),
        (lambda: hr.density_matrix(n=2, tol=np.nan), "tol"),
        (lambda: hr.density_matrix(n=2, tol=1e-20), "tol"),
        (lambda: hr.density_matrix(n=2, threads=0), "threads"),
        (lambda: hr.element("+x", "++"), "upper"),
        (lambda: hr.element("++", "+"), "lower has 1"),
        (lambda: hr.element("+++", "+++", [0, 0]), "only 2 sites"),
        (lambda: rho3.components([0, 0]), r"\(\.\.\., 3\)"),
        (lambda: rho3.element("++++", "++++", [0, 0, 0]), "4 spins"),
        (lambda: hr.omega(np.inf), "finite"),
        (lambda: hr.density_matrix([0, 0, 0, 2 + 1e-300j]), "too large"),
        (lambda: hr.density_matrix(np.broadcast_to(np.zeros(6), (10**10, 6))), "sweep"),
    ],
)
def test_bad_input_names_the_culprit(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_the_batch_is_never_copied_whole():
    lam = np.broadcast_to(np.arange(3, dtype=np.float32) / 4, (1500, 1000, 3)).swapaxes(0, 1)
    hr.element("-++", "++-", lam[:2])
    tracemalloc.start()
    result = hr.element("-++", "++-", lam)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak - result.nbytes < 16e6 and np.ptp(result) == 0


@pytest.mark.parametrize(
    "call",
    [
        lambda: hr.expect("1e308 z1 z2", [0, 1.9999999]),
        lambda: hr.expect(np.eye(4) * 1e308),
        lambda: hr.generating_function(1e200, n=3),
        lambda: hr.sweep([[0, 1.9999999]], observe="1e308 z1 z2"),
        lambda: hr.ops.parse("1e400 z1").matrix(),
    ],
)
def test_a_result_beyond_float64_is_an_error(call):
    with pytest.raises(ValueError, match="too large for float64"):
        call()


@pytest.mark.parametrize(
    "call",
    [
        hr.entropy,
        hr.omega,
        hr.precise.entropy,
        hr.precise.omega,
        hr.Thermal,
        lambda lam: hr.spectrum(lam, state=hr.Thermal(1)),
        lambda lam: hr.negativity(1, 2, lam, state=hr.Ring(4)),
        lambda lam: hr.generating_function(lam, n=2),
    ],
)
def test_an_endless_batch_is_refused_before_it_is_scanned(call):
    with pytest.raises(ValueError, match=r"more memory|up to"):
        call(np.broadcast_to(np.zeros(3), (10**12, 3)))
