"""`fill` and `fill_many`, from Python and inside users' numba code; `components` and ω there too."""

import mpmath
import numba
import numpy as np
import pytest
from support import assert_close, mp_omega, python, reference_points, scaled_error

import heisenrho as hr
from heisenrho.generated import rho3, rho6


@numba.njit
def fill_each(lam, out):
    return np.array([rho6.fill(lam[k], out[k]) for k in range(len(lam))])


@numba.njit
def fill_all(lam, out):
    return rho6.fill_many(lam, out)


@pytest.mark.parametrize("fill", [fill_each, fill_all, fill_each.py_func, rho6.fill_many])
def test_reference_points_and_every_status(fill):
    lam, rho, _ = reference_points(6)
    refused = [[0, 2, 0.1, 0.2, 0.3, 0.4], [0, 0, 1, 1, 1.9999, 1.9999], [0, np.nan, 0, 0, 0, 0]]
    lam = np.concatenate([refused, lam, lam, lam])
    out = np.ones((len(lam), 64, 64), complex)
    assert fill(lam, out).tolist() == [1, 2, 3] + [0] * 3 * len(rho)
    assert np.isnan(out[:3]).all()
    assert scaled_error(out[3:], np.tile(rho, (3, 1, 1))).max() <= 1e-12


def test_real_strided_output_tuples_and_tolerance():
    @numba.njit
    def transposed(a):
        out = np.empty((8, 8))
        return rho3.fill((0.0, a, 0.5), out.T, tol=1e-8), out

    status, out = transposed(0.2)
    assert status == 0
    assert_close(out.T, rho3.density_matrix([0, 0.2, 0.5]), atol=1e-8, rtol=0)


def test_an_imaginary_part_is_never_dropped_and_shapes_are_checked():
    lam = np.zeros((1, 6), complex)
    with pytest.raises(numba.TypingError, match="complex128"):
        fill_all(lam, np.empty((1, 64, 64)))
    with pytest.raises(ValueError, match="complex128"):
        rho6.fill(lam[0], np.empty((64, 64)))
    for fill in (fill_all, rho6.fill_many):
        with pytest.raises(ValueError, match="64 x 64"):
            fill(lam, np.empty((1, 32, 32), complex))


def test_cached_callers_load_in_a_new_process_and_stay_accurate_with_fastmath(tmp_path):
    (tmp_path / "caller.py").write_text("""
import numba, numpy as np, heisenrho as hr
from heisenrho.generated import rho3, rho4

@numba.njit(cache=True, fastmath=True, parallel=True)
def sweep(lam):
    out = np.empty((len(lam), 16, 16), np.complex128)
    for k in numba.prange(len(lam)):
        rho4.fill(lam[k], out[k])
    return out

@numba.njit(cache=True)
def both(x):
    return hr.omega(x) + rho3.components((0.0, x, 0.5))[0]

print(both(1.0), len(both.stats.cache_hits))
lam = 1j * np.random.default_rng(0).uniform(-1e-3, 1e-3, (50, 4))
print(abs(sweep(lam) - rho4.density_matrix(lam)).max() < 1e-12, len(sweep.stats.cache_hits))
""")
    runs = [python("-W", "error::UserWarning", "caller.py", cwd=tmp_path).stdout.split() for _ in range(2)]
    assert runs == [["-1.375", "0", "True", "0"], ["-1.375", "1", "True", "1"]]


def test_components_inside_numba():
    @numba.njit
    def each_form(lam):
        return rho3.components(lam), rho3.components(lam[0], tol=1e-6), rho3.components((0.0, 0.5, 0.5))

    lam, rho, _ = reference_points(3)
    lam = np.concatenate([lam] * 4 + [[[0, 2, 0.5], [0, 1e100j, 0]]])
    rows, one, real = each_form(lam)
    assert np.isnan(rows[-2:].view(float)).all() and (rows.shape, one.shape, real.dtype) == ((len(lam), 5), (5,), float)
    assert scaled_error(np.tensordot(rows[:-2], rho3.basis_matrices(), 1), np.tile(rho, (4, 1, 1))).max() <= 1e-12
    assert_close([one, real], rho3.components([lam[0], [0, 0.5, 0.5]]), atol=1e-6, rtol=0)
    with pytest.raises(ValueError, match="number of sites"):
        each_form(np.zeros((1, 4), complex))


def test_omega_inside_numba():
    @numba.njit
    def each_form(x):
        return hr.omega(x), hr.omega(x[0, 0], tol=1e-9), hr.omega(1), hr.omega(2.0)

    x = np.array([[0.3j, 0], [40.5, 1 - 0.2j], [1e-9, 1e5j]])
    array, number, at_one, at_pole = each_form(x.T)
    with mpmath.workdps(40):
        expected = np.array([[complex(mp_omega(value)) for value in row] for row in x.T])
    assert_close(array, expected, rtol=1e-13, atol=0)
    assert number == pytest.approx(expected[0, 0], abs=1e-12, rel=0) and at_one == -1.5 and isinstance(at_one, float)
    assert np.isnan(at_pole)
    with pytest.raises(numba.TypingError, match="must be a number"):
        numba.njit(lambda: hr.omega("x"))()
