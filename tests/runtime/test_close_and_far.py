"""Extrapolation, triple-double and the narrow circuit: each is taken, and keeps the promise at its borders."""

from pathlib import Path

import numpy as np
import pytest
from oracles.by_balls import by_balls, check_against_balls, compiled
from oracles.stored_balls import check_stored
from support import adversarial_points, closing_gaps, module, scaled_error

import heisenrho as hr
from heisenrho.runtime.circuit.wiring import Wiring
from heisenrho.runtime.support.files import import_file
from heisenrho.runtime.tiers import stencils
from heisenrho.runtime.tiers.taken import Tier, tiers_taken

IMPURITY = np.array([0, 0, 1, 0, 0, 0])
DIRECT = (Tier.FLOAT64, Tier.DOUBLE_DOUBLE, Tier.TRIPLE_DOUBLE, Tier.NARROW)


def taken_by(tiers, lam, tol=1e-12, **keywords):
    """ρ, where these tiers must take every point, and the first of them some."""
    with tiers_taken() as taken:
        rho = hr.density_matrix(lam, tol=tol, **keywords)
    assert taken.share(*tiers) == 1 and taken.share(tiers[0]) > 0, taken.tiers
    return rho


def test_the_tier_of_each_point_is_told_on_any_thread_and_only_meanwhile():
    generic, cluster = 1j * np.array([0, 0.3, -0.4, 0.9, 0.5, -0.8]), [0, 0, 0, 0.4 + 0.7j, 0.4 + 0.7j, 0.1]
    special = {Tier.CLOSED_FORM: [0] * 6, Tier.LINE: 1j * IMPURITY, Tier.CIRCLE: cluster, Tier.BALLS: 1e200 * generic}
    lam = generic + 0.01j * np.random.default_rng(0).random((3000, 6))
    lam[::800] = list(special.values())
    with tiers_taken() as outer:
        with tiers_taken() as inner:
            hr.expect("z1 z6", lam, threads=2)
        hr.density_matrix(generic)
    hr.density_matrix(generic)
    assert inner.tiers[::800].tolist() == list(special) and inner.share(Tier.DOUBLE_DOUBLE) == 2996 / 3000
    assert outer.tiers.tolist() == [*inner.tiers, Tier.NARROW]


@pytest.mark.parametrize("most_magnification", [np.inf, 100, 0])
@pytest.mark.parametrize("shape", stencils.SHAPES)
def test_a_stencil_is_exact_for_polynomials_of_its_degree(shape, most_magnification):
    for order in stencils.ORDERS[shape]:
        _, z, weights, magnification = stencils.stencil_of(shape, order, 1.0, most_magnification)
        powers = z ** np.arange(order + 1)[:, None]
        found, rounding = powers @ weights, 1e-14 * (np.abs(powers) @ np.abs(weights)).max(axis=1)
        value, last, before = (found.real if shape == stencils.MIRRORED else found).T
        assert (np.abs(value - np.eye(1, order + 1)[0])[:-1] <= rounding[:-1]).all()
        # The next power misses by the product of the z, whose scale is rounded down.
        assert 1 - order * 2.0 ** (1 - stencils.SHORT_BITS) < abs(value[-1]) <= 1 + rounding[-1]
        # The last two terms see the last two powers, and none below them.
        assert np.argmax(np.abs(last) > rounding) == order - 1 and np.argmax(np.abs(before) > rounding) == order - 2
        assert magnification == pytest.approx(np.abs(weights[:, stencils.VALUE]).sum(), rel=1e-14, abs=0)


@pytest.mark.parametrize("n", range(3, 7))
def test_equal_imaginary_lam_need_no_complex_arithmetic(n):
    rng = np.random.default_rng(n)
    lam = 1j * rng.uniform(-1, 1, (12, n)) * (rng.random((12, n)) < 0.4)
    expected = by_balls(lam)
    for tol in (1e-13, 1e-12, 1e-6):
        assert scaled_error(taken_by([Tier.LINE, Tier.CLOSED_FORM, *DIRECT], lam, tol), expected).max() <= tol


@pytest.mark.parametrize(
    ("lam", "tol"),
    [
        (1j * IMPURITY * np.array([[1e3], [1e6], [-1e9]]), 1e-12),
        (IMPURITY * np.array([[0.5], [1], [1.7], [2.5], [4.4]]), 1e-13),
        (np.array([[0, 0, 1e-300j, 0.02j, 0.04j + 1e-17j, 0.5j]]), 1e-14),
    ],
    ids=["a far impurity", "a real impurity", "gaps at which the parting changes"],
)
def test_hard_impurities_are_extrapolated(lam, tol):
    assert scaled_error(taken_by([Tier.LINE], lam, tol), by_balls(lam + 0j)).max() <= tol


@pytest.mark.parametrize(
    "lam",
    [[0, 0, 0.4 + 0.7j, 0.4 + 0.7j], [0, 3.0009, 0, 4.0009], [0, 0, 1e-9j, 2 + 1e-5]],
    ids=["complex", "real", "beside a pole"],
)
def test_what_no_line_serves_takes_a_circle(lam):
    assert scaled_error(taken_by([Tier.CIRCLE], [lam]), by_balls(np.array([lam], complex))).max() <= 1e-12


def test_a_real_impurity_is_compiled_however_near_a_pole():
    lam = IMPURITY * (np.array([2, 3, -5])[:, None] + np.geomspace(1e-9, 0.1, 5)).reshape(-1, 1) + 0j
    check_against_balls([(hr.Ground(), lam)], (1e-12, 1e-8), least_compiled=1)


def test_noisy_staggering_takes_triple_double_directly():
    lam = 1j * (np.random.default_rng(0).uniform(-1e-4, 1e-4, (8, 6)) + [0.4, -0.4] * 3)
    assert scaled_error(taken_by([Tier.TRIPLE_DOUBLE], lam), by_balls(lam)).max() <= 1e-12


@pytest.mark.parametrize("axis", [1j, 1])
def test_a_gap_that_closes_crosses_every_border(axis):
    """From tier 2, through triple-double and each order of the stencil, to equal λ."""
    pieces = np.array_split(closing_gaps(4, axis), 10)
    check_against_balls([(hr.Ground(), few) for few in pieces], (1e-14, 1e-12, 1e-9, 1e-4), least_compiled=1)


@pytest.mark.parametrize("n", [5, 6])
def test_a_gap_that_closes_in_a_longer_chain(n):
    tiers = check_stored(f"gaps{n}", (1e-14, 1e-12, 1e-9, 1e-4), least_compiled=0.99, at_once=16)
    assert {Tier.DOUBLE_DOUBLE, Tier.TRIPLE_DOUBLE, Tier.LINE} <= tiers


@pytest.mark.slow
@pytest.mark.parametrize("n", [5, 6])
def test_physical_adversarial_points_never_need_balls(n):
    lam = adversarial_points(n, 5000, seed=9, axes=[1j])
    status = [module(n).fill_many(few, np.empty((len(few), 2**n, 2**n), complex)) for few in np.array_split(lam, 50)]
    assert not np.any(status)


def test_a_thermal_state_is_extrapolated_at_the_edge_of_its_domain():
    lam, state = 1j * np.array([[2, 2, 2, -2], [-2, -2, 2, 2], [2, 2, 2, 2], [0, 0, 1e-7, 2]]), hr.Thermal(0.3)
    assert scaled_error(taken_by([Tier.CIRCLE], lam, state=state), by_balls(lam, state, bits=56)).max() <= 1e-12


@pytest.mark.parametrize("axis", [1j, 1])
def test_a_few_points_take_the_narrow_circuit(axis):
    lam = axis * np.random.default_rng(0).uniform(-0.45, 0.45, (5, 5))
    wide = taken_by([Tier.DOUBLE_DOUBLE], lam)
    for count in (1, 4):
        assert scaled_error(taken_by([Tier.NARROW], lam[:count]), wide[:count]).max() < 1e-15


def test_a_loop_of_single_points_ends_up_pruned(monkeypatch):
    prune, asked = Wiring.pruned, []
    monkeypatch.setattr(Wiring, "pruned", lambda self, paths: asked.append(paths) or prune(self, paths))
    rho5, lam = import_file(Path(module(5).__file__)), 1j * np.random.default_rng(0).uniform(-1, 1, 5)
    first = rho5.element("+-+-+", "-++-+", lam)
    assert not asked
    assert {rho5.element("+-+-+", "-++-+", lam) for _ in range(300)} == {first} and len(asked) == 1


@pytest.mark.parametrize("turn", [0, 1e-9j], ids=["on a line", "on a circle"])
def test_a_zero_beside_a_pole_is_not_taken_for_convergence(turn):
    """Equal λ and a difference of 1 make ρ far smaller than it is a tiny shift away, where it looks constant."""
    far, near = 136.94297478514548, 19.788923795710808
    lam = np.array([[far, turn, near, 19.788693734958393, far, 137.94297478514534]], complex)
    expected = by_balls(lam)
    assert scaled_error(compiled(lam, tol=1e-2), expected).max() <= 1e-2
    for tol in (1e-4, 1e-6):  # these are rightly left to balls, and a tier that took them would be wrong
        assert scaled_error(hr.density_matrix(lam, tol=tol), expected).max() <= tol


def test_samples_that_are_far_larger_than_the_value_count_with_their_own_rounding():
    """At such zeros, the last two terms of a circle can be smaller than its rounding error by chance."""
    rng, count = np.random.default_rng(0), 400
    gap = rng.integers(2, 5, count) + rng.choice([-1, 1], count) * 10 ** rng.uniform(-6, -1, count)
    beside = rng.choice([0, 1e-13, 1e-7], count), gap + 1 + rng.choice([0, 1e-14, 1e-9], count)
    lam = np.stack([0j * gap, gap, *beside], axis=1)
    lam[0] = 0, 3.000873971621645, 0, 4.00087397162163
    check_against_balls([(hr.Ground(), lam)], (1e-14, 1e-13, 1e-12), least_compiled=0.7)
