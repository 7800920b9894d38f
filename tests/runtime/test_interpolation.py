"""Lines and planes: the patches are taken where they should be, and keep the promise wherever they are."""

from unittest import mock

import numpy as np
import pytest
from oracles.by_balls import by_balls
from support import adversarial_points, module, scaled_error

import heisenrho as hr
from heisenrho.runtime.evaluation.interpolation import fitting
from heisenrho.runtime.evaluation.interpolation.batches import fit_patches
from heisenrho.runtime.evaluation.interpolation.sampling import Sampler
from heisenrho.runtime.support.points import Points
from heisenrho.runtime.tiers.context import as_parts
from heisenrho.runtime.tiers.dispatch import DISPATCH
from heisenrho.runtime.tiers.taken import Tier, tiers_taken

RNG = np.random.default_rng(1)
T = np.linspace(0, 1, 20_000)[:, None]
GRID = np.mgrid[0:1:200j, 0:1:200j].reshape(2, -1).T
# The λ, and the share of them that must be interpolated at the default tolerance.
FLATS = {
    "impurity": (2j * T * [0, 0, 1, 0, 0, 0], 0.99),
    "staggered, shuffled, with an offset": (0.7 + 1e6j + 3j * RNG.permutation(T - 0.4) * [1, -1, 1, -1, 1, -1], 0.99),
    "logarithmic": (1j * 10 ** (9 * T - 7) * [0, 1, 0, 0, 0, 0], 0.99),
    "logarithmic, staggered": (1j * np.geomspace(1e-3, 3e5, 20_000)[:, None] * [1, -1, 1, -1], 0.5),
    "oblique and complex": (RNG.normal(size=6) * 0.3j + T * (RNG.normal(size=6) + 1j * RNG.normal(size=6)), 0.4),
    "real, through true poles": ((7 * T - 3.3) * [0, 0, 1, 0, 0], 0.3),
    "grazing a pole": ((4 * T + 1e-4j) * [1, 0, 0, 1] + [0, 0, 0.3, 0], 0.3),
    "along a zero of ρ beside a pole": ([0.1, 1.1, 0, 0] + (2.5 + 0.59 * T) * [0, 0, 1, 1], 0),
    "two impurities": (2j * GRID @ np.eye(6)[[1, 4]], 0.99),
    "a complex grid around a pole": ((GRID @ [[3], [2j]] - 1j + 0.001) * [0, 1, 0, 0], 0.3),
    "a thin oblique cloud": (1j * (RNG.normal(size=(40_000, 2)) * [1, 1e-4]) @ RNG.normal(size=(2, 5)), 0.99),
}


def interpolated(call, lam, **keywords):
    """The call's values, and which of the points the patches served."""
    with tiers_taken() as taken:
        return call(lam, **keywords), taken.tiers == Tier.PATCH


@pytest.mark.parametrize("name", FLATS)
def test_lines_and_planes(name):
    lam, share = FLATS[name]
    rho_n = module(lam.shape[1])
    chosen = np.random.default_rng(0).choice(len(lam), 600)
    # Calls this small take no shortcut.
    direct = np.concatenate([hr.density_matrix(lam[piece], tol=1e-13) for piece in np.array_split(chosen, 40)])
    for tol, least_share in ((1e-12, share), (1e-8, max(share, 0.7))):
        components, served = interpolated(rho_n.components, lam, tol=tol)
        assert served.mean() >= least_share
        errors = scaled_error(np.tensordot(components[chosen], rho_n.basis_matrices(), 1), direct)
        assert errors.max() <= tol + 1e-13
        doubtful = [0, len(lam) - 1, *chosen[np.argsort(-errors)[:3]]]
        rho = np.tensordot(components[doubtful], rho_n.basis_matrices(), 1)
        assert scaled_error(rho, by_balls(lam[doubtful])).max() <= tol


def test_points_off_the_line_keep_their_own_tier():
    lam = 1j * T * [0, 1, 0, 0]
    lam[5000:5300] = [0, 0, 0.4 + 0.7j, 0.4 + 0.7j] + 1e-9j * RNG.random((300, 4))
    with mock.patch("heisenrho.runtime.evaluation.interpolation.batches.CHOSEN", 16), tiers_taken() as taken:
        rho = hr.density_matrix(lam)
    assert taken.share(Tier.PATCH) > 0.98 and set(taken.tiers[5000:5300]) == {Tier.TRIPLE_DOUBLE}
    assert scaled_error(rho[5000:5300:100], by_balls(lam[5000:5300:100])).max() <= 1e-12


@pytest.mark.parametrize("state", [hr.Ring(8, continuation=True), hr.Thermal(0.5)], ids=repr)
def test_other_states_are_interpolated_too(state):
    lam = 1.5j * T * [0, 1, 0, -1]
    rho, served = interpolated(hr.density_matrix, lam, state=state)
    assert served.mean() > 0.99
    assert scaled_error(rho[::999], hr.density_matrix(lam[::999], state=state, tol=1e-13)).max() <= 1e-12


@pytest.mark.parametrize("gap", [1e-12, 1e-9, 1e-6])
def test_a_line_that_runs_beside_a_pole(gap):
    t = np.linspace(0, 0.3, 6000)
    lam = np.stack(np.broadcast_arrays(t, t + 2 + gap, 0.55, 0.8), axis=1)
    assert scaled_error(hr.density_matrix(lam, tol=1e-6)[::150], by_balls(lam[::150])).max() <= 1e-6


def test_points_off_the_line_and_poles_on_it_are_not_interpolated():
    lam = (4 * np.arange(2**14) / 2**14)[:, None] * [0, 1, 0, 0.0]
    unseen = np.setdiff1d(np.arange(1, 2**12), np.random.default_rng(0).integers(len(lam), size=2048))
    strays = unseen[::90]
    lam[strays, 2] = 10 ** np.linspace(-15, -1, len(strays))
    with pytest.warns(hr.PoleWarning, match="2 of 16384"):
        rho, served = interpolated(hr.density_matrix, lam)
    assert served[: 2**12].mean() > 0.9 and served[strays[0]] and not served[strays[-1]]
    assert np.flatnonzero(np.isnan(rho[:, 0, 0])).tolist() == [2**13, 3 * 2**12]
    beside = [*strays, 2**13 - 1, 2**13 + 1, 2**12]
    assert scaled_error(rho[beside], by_balls(lam[beside])).max() <= 1e-12
    np.testing.assert_array_equal(rho[0], hr.density_matrix(n=4))


def test_scattered_points_and_the_tightest_tolerances_are_evaluated_directly():
    scattered = 1j * np.random.default_rng(0).uniform(-1, 1, (9000, 4))
    for lam, tol in ((scattered, 1e-12), (2j * T * [0, 1, 0, 0], 1e-14), (np.zeros((9000, 4)), 1e-12)):
        assert not interpolated(module(4).components, lam, tol=tol)[1].any()


def test_the_spot_checks_drop_a_patch_whose_error_was_misjudged(monkeypatch):
    fit = fitting.Fitter._fit

    def spoiled(self, box, counts, clearance):
        patch = fit(self, box, counts, clearance)
        if patch and box.mean() > 5:
            patch.coefficients[0, 0, 0] += 3e-12
        return patch

    monkeypatch.setattr(fitting.Fitter, "_fit", spoiled)
    lam = 10j * T * [0, 1, 0, 0]
    components, served = interpolated(module(4).components, lam)
    assert 0.3 < served.mean() < 0.7 and np.abs(components[:, 0] - 1 / 16).max() < 1e-14


def random_flat(seed, kind):
    """A line or a plane, of any spacing, scale, offset and order, with outliers, and beside poles."""
    rng = np.random.default_rng(seed)
    n, axes = rng.choice([4, 4, 5, 6]), rng.choice([1, 1, 2])
    count = 6000 if axes == 1 else 30_000
    unit = 1j if kind != "ground" else rng.choice([1, 1j, 1j, 0.6 + 0.8j])
    directions = unit * rng.choice([-1, 0, 0, 1, 0.37], (axes, n))
    directions[:, rng.integers(n)] += unit * rng.uniform(0.1, 1, axes) * rng.choice([0, 1])

    uniform = rng.random((count, axes)) if rng.random() < 0.5 else np.linspace(0, 1, count)[:, None] ** [1, 2][:axes]
    spacings = [uniform, 2 * uniform - 1, (2 * uniform - 1) ** 5, 10 ** (-9 * uniform), np.round(uniform, 2)]
    coordinates = spacings[rng.integers(5)] * 10 ** rng.choice([rng.uniform(-12, 8), rng.uniform(-1, 1)])
    coordinates[rng.integers(count, size=rng.choice([0, 0, 1, 20]))] *= 10 ** rng.uniform(1, 6)

    base = rng.choice([0, 1]) * adversarial_points(n, 1, seed, axes=[unit if unit in (1, 1j) else None])[0]
    if kind == "ground" and rng.random() < 0.4:  # a pair that stays beside a pole, or beside a difference of 1
        base[1] = base[0] + rng.choice([1, 2, 2, 3]) + rng.choice([1, -1, 1j]) * 10 ** rng.uniform(-14, -1)
        directions[:, 1] = directions[:, 0]
    lam = base + coordinates @ directions + rng.choice([0, 0, unit * 10 ** rng.uniform(0, 7)])
    strays = rng.integers(count, size=rng.choice([0, 3, count]))
    lam[strays] += unit * rng.normal(size=(len(strays), n)) * 10 ** rng.uniform(-16, -11)
    if kind == "thermal":
        lam = 1j * lam.imag / max(1, np.abs(lam).max() / 2)
    lam = [lam, lam[::-1], rng.permutation(lam)][rng.integers(3)]
    return np.ascontiguousarray(lam), rng.choice([5e-13, 1e-12, 1e-12, 1e-9, 1e-6, 1e-3])


def worst_error_of_patches(lam, tol, state):
    """Over `tol`, at some of the points that patches serve, against the tiers; None if there are no such points."""
    evaluator = module(lam.shape[1]).EVALUATOR
    context = evaluator.contexts.in_state(evaluator.contexts.whole, state._rows.omega_forms(evaluator))
    if (patches := fit_patches(context, Points(lam), tol)) is None:
        return None
    found, status = Sampler(context, True).empty(len(lam)), np.empty(len(lam), np.uint8)
    patches.interpolate(lam, as_parts(found), status)
    chosen = np.random.default_rng(0).permutation(np.flatnonzero(status == 0))[:300]
    expected, status = np.empty_like(found[chosen]), status[chosen]
    DISPATCH(context.address, lam[chosen], max(1e-14, tol / 100), as_parts(expected), status, np.empty_like(status))
    entries = evaluator.basis.support_entries.T
    found, expected = ((values[status == 0] @ entries)[:, None] for values in (found[chosen], expected))
    return scaled_error(found, expected).max(initial=0) / tol


@pytest.mark.parametrize("seeds", [range(40), pytest.param(range(40, 340), marks=pytest.mark.slow)], ids=repr)
@pytest.mark.parametrize(
    ("kind", "state"),
    [
        ("ground", hr.Ground()),
        ("ring", hr.Ring(theta=[0, 0.3, -0.5, 0, 1, 0.2, 0, 0], continuation=True)),
        ("thermal", hr.Thermal(0.5)),
    ],
)
def test_random_flats(kind, state, seeds):
    errors = {seed: worst_error_of_patches(*random_flat(seed, kind), state) for seed in seeds}
    errors = {seed: error for seed, error in errors.items() if error is not None}
    assert len(errors) > len(seeds) / 3 and max(errors.values()) <= 1, max(errors, key=errors.get)
