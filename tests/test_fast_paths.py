"""The Taylor table, interpolation and pruning, against balls, above all at their borders."""

import numpy as np
import pytest
from by_balls import by_balls
from support import adversarial_points, module, scaled_error

import heisenrho as hr
from heisenrho.runtime.arguments import Points
from heisenrho.runtime.interpolation.fitting import fit_patches
from heisenrho.runtime.tiers.taylor import LARGEST_RADIUS


def check(lam, tol, against_balls):
    """All points against the tiers alone at a tight tolerance, and the most doubtful against balls."""
    n = lam.shape[1]
    matrices = module(n).basis_matrices()
    found = module(n).components(lam, tol=tol)
    # Calls this small take neither fast path.
    sample = np.arange(len(lam)) if len(lam) < 3000 else np.random.default_rng(0).choice(len(lam), 600)
    direct = np.concatenate(
        [hr.density_matrix(lam[piece], tol=1e-13) for piece in np.array_split(sample, len(sample) // 16)]
    )
    errors = scaled_error(np.tensordot(found[sample], matrices, 1), direct)
    assert errors.max() <= tol + 1e-13
    doubtful = [0, len(lam) - 1, *sample[np.argsort(-errors)[:against_balls]]]
    assert scaled_error(np.tensordot(found[doubtful], matrices, 1), by_balls(lam[doubtful])).max() <= tol


def is_interpolated(lam, tol=1e-12):
    evaluator = module(lam.shape[1]).EVALUATOR
    return fit_patches(evaluator.plans.whole, evaluator.circuit.size, Points(lam), tol) is not None


def close_points(n, count, seed):
    """Discs of every radius to beyond the table's, with many sites on the rim, where truncation is worst."""
    rng = np.random.default_rng(seed)
    radius = LARGEST_RADIUS * np.concatenate([rng.uniform(0, 1.2, count // 2), 10 ** rng.uniform(-9, 0, count // 2)])
    axis = rng.choice([1, 1j, np.exp(0.7j)], (count, 1))
    shapes = [rng.choice([-1, 1], (count, n)), rng.uniform(-1, 1, (count, n)), np.exp(7j * rng.random((count, n)))]
    offset = rng.choice([0, 0, 3 + 1000j], (count, 1))
    return offset + radius[:, None] * axis * np.choose(rng.integers(3, size=(count, 1)), shapes)


@pytest.mark.parametrize("tol", [1e-14, 1e-12, 1e-6])
@pytest.mark.parametrize("n", [5, 6])
def test_close_points(n, tol):
    lam = close_points(n, 600, seed=n)
    check(lam, tol, 4)
    check(lam.real - lam.real[:, :1], tol, 2)


@pytest.mark.slow
@pytest.mark.parametrize("n", [5, 6])
def test_many_close_points(n):
    lam = close_points(n, 1500, seed=10 + n)
    expected = by_balls(lam)
    for tol in (1e-14, 1e-12, 1e-9, 1e-5):
        assert scaled_error(hr.density_matrix(lam, tol=tol), expected).max() <= tol


RNG = np.random.default_rng(1)
T = np.linspace(0, 1, 20_000)[:, None]
GRID = np.mgrid[0:1:200j, 0:1:200j].reshape(2, -1).T
FLATS = {
    "impurity": 2j * T * [0, 0, 1, 0, 0, 0],
    "staggered, shuffled, with an offset": 0.7 + 1e6j + 3j * RNG.permutation(T - 0.4) * [1, -1, 1, -1, 1, -1],
    "logarithmic": 1j * 10 ** (9 * T - 7) * [0, 1, 0, 0, 0, 0],
    "oblique and complex": RNG.normal(size=6) * 0.3j + T * (RNG.normal(size=6) + 1j * RNG.normal(size=6)),
    "real, through true poles": (7 * T - 3.3) * [0, 0, 1, 0, 0],
    "grazing a pole": (4 * T + 1e-4j) * [1, 0, 0, 1] + [0, 0, 0.3, 0],
    "along a zero of ρ beside a pole": [0.1, 1.1, 0, 0] + (2.5 + 0.59 * T) * [0, 0, 1, 1],
    "two impurities": 2j * GRID @ np.eye(6)[[1, 4]],
    "a complex grid around a pole": (GRID @ [[3], [2j]] - 1j + 0.001) * [0, 1, 0, 0],
    "a thin oblique cloud": 1j * (RNG.normal(size=(40_000, 2)) * [1, 1e-4]) @ RNG.normal(size=(2, 5)),
}


@pytest.mark.parametrize("name", FLATS)
def test_lines_and_planes(name):
    lam = FLATS[name]
    assert is_interpolated(lam, 1e-8) and (is_interpolated(lam) or "offset" in name or "zero" in name)
    for tol in (1e-12, 1e-8):
        check(lam, tol, 3)


def test_points_off_the_line_and_poles_on_it_are_not_interpolated():
    lam = (4 * np.arange(2**14) / 2**14)[:, None] * [0, 1, 0, 0.0]
    strays = np.arange(7, 47) * 101
    lam[strays, 2] = 10 ** np.linspace(-15, -1, len(strays))
    with pytest.warns(hr.PoleWarning, match="2 of 16384"):
        rho = hr.density_matrix(lam)
    assert np.flatnonzero(np.isnan(rho[:, 0, 0])).tolist() == [2**13, 3 * 2**12]
    beside = [*strays, 2**13 - 1, 2**13 + 1, 2**12]
    assert scaled_error(rho[beside], by_balls(lam[beside])).max() <= 1e-12
    np.testing.assert_array_equal(rho[0], hr.density_matrix(n=4))


def test_scattered_points_and_the_tightest_tolerances_are_evaluated_directly():
    assert not is_interpolated(1j * RNG.uniform(-1, 1, (5000, 6)))
    assert not is_interpolated(FLATS["impurity"], 1e-14)
    assert not is_interpolated(np.zeros((5000, 6)))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(60))
def test_random_flats(seed):
    rng = np.random.default_rng(seed)
    n, axes = 4 + seed % 3, 1 + seed % 2
    base = adversarial_points(n, 1, seed)[0]
    directions = rng.choice([-1, 0, 0, 1, 0.37], (axes, n)) * rng.choice([1, 1j, 1j, 0.6 + 0.8j]) + 1e-3j * (
        seed % 5 == 0
    )
    coordinates = rng.uniform(-1, 1, (30_000, axes)) ** rng.choice([1, 3]) * 10 ** rng.uniform(-2, 0.7)
    check(base - base[0] + coordinates @ directions, rng.choice([5e-13, 1e-12, 1e-9, 1e-5]), 10)


@pytest.mark.parametrize("n", [5, 6])
def test_pruned_kernels_agree_with_the_whole(n):
    rng = np.random.default_rng(n)
    lam = np.concatenate([adversarial_points(n, 40, seed=0, axes=[1j]), 1j * rng.uniform(-30, 30, (200, n))])
    lam = np.concatenate([lam, rng.uniform(-3, 3, (100, n)), rng.uniform(-1, 1, (100, 2 * n)).view(complex)])
    rho = hr.density_matrix(lam)
    scale = np.maximum(1, np.abs(rho).max(axis=(1, 2)))
    words = [" ".join(f"{rng.choice(list('xyzpmud'))}{site}" for site in range(1, n + 1)) for _ in range(25)]
    for text in [f"z1 z{n}", f"dimer({n - 1})", f"x1 y3 z{n}", f"p1 m2 + u{n}", *words]:
        matrix = hr.ops.parse(text).matrix(n)
        error = np.abs(hr.expect(text, lam) - np.einsum("pab,ba->p", rho, matrix))
        assert (error <= 2e-12 * scale * np.abs(matrix).sum()).all(), text


@pytest.mark.parametrize("n", range(2, 7))
def test_float64_at_the_border_of_its_tolerance(n):
    rng = np.random.default_rng(n)
    lam = 1j * rng.uniform(-1, 1, (20_000, n)) * 10 ** rng.uniform(-1, 3, (20_000, 1))
    expected, entries = module(n).components(lam, tol=1e-13), module(n).EVALUATOR.basis.support_entries.T
    for tol in (1e-10, 1e-7, 1e-4):
        assert np.abs((module(n).components(lam, tol=tol) - expected) @ entries).max() <= tol
