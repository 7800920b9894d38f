"""Fields and temperatures in compiled code: against the reference points, and against balls with more nodes."""

from fractions import Fraction

import numpy as np
import pytest
from oracles import by_balls as oracle
from oracles.by_balls import check_against_balls, compiled
from oracles.field import hard_ground_cases, hard_thermal_cases
from oracles.stored_balls import check_stored
from support import DATA, assert_close, module, python, scaled_error

import heisenrho as hr
from heisenrho.runtime.states.infinite.omega import infinite_omega
from heisenrho.runtime.states.sea import edge, rule
from heisenrho.runtime.tiers.taken import Tier, tiers_taken

slow = pytest.mark.slow
SIZES = [3, 4, pytest.param(6, marks=slow)]


def reference_points(n):
    with np.load(DATA / "field.npz") as points:
        return [points[f"{name}{n}"] for name in ("T", "delta", "field", "lam", "rho")]


def state_at(temperature, delta, field):
    return hr.Thermal(temperature, delta, field) if np.any(temperature) else hr.Ground(delta, field)


def by_balls(lam, state):
    """They take more nodes."""
    return oracle.by_balls(np.atleast_2d(lam), state, bits=56).squeeze()


@pytest.mark.parametrize("n", SIZES)
def test_each_reference_point_alone(n):
    for *arguments, lam, expected in zip(*reference_points(n)):
        assert scaled_error(compiled(lam, state=state_at(*arguments)), expected) <= 1e-12, arguments


@pytest.mark.parametrize("n", SIZES)
def test_the_reference_points_in_batches(n):
    points = reference_points(n)
    for rows in (points[0] == 0, points[0] > 0):
        *arguments, lam, expected = (column[rows] for column in points)
        assert scaled_error(hr.density_matrix(lam, state=state_at(*arguments)), expected).max() <= 1e-12


def test_six_sites_on_balls():
    *arguments, lam, expected = (column[0] for column in reference_points(6))
    assert scaled_error(by_balls(lam, state_at(*arguments)), expected) <= 1e-14


TOLERANCES = (1e-14, 1e-12, 1e-6)


def test_some_hard_points():
    thermal = hard_thermal_cases(16, seed=0, sizes=[2, 3], coldest=0.05)
    ground = [(0, *case) for case in hard_ground_cases(10, seed=0, sizes=[2, 3]) if case[0] > -0.9]
    for cases in (thermal, ground):
        check_against_balls([(state_at(*case[:3]), case[3]) for case in cases], TOLERANCES, least_compiled=0.9)


@slow
@pytest.mark.parametrize(("name", "least_compiled"), [("thermal", 0.95), ("sea", 0.95)])
def test_many_hard_points(name, least_compiled):
    check_stored(name, TOLERANCES, least_compiled=least_compiled)


@pytest.mark.parametrize("delta", [1, 0, 0.5, -0.5])
@pytest.mark.parametrize("temperature", [0, 0.3])
def test_what_people_try_first_is_compiled(temperature, delta):
    lam = np.array([[0, 0, 0, 0], [0, 0, 0.5j, 0]])
    check_against_balls([(state_at(temperature, delta, 0.3), lam)], [1e-12], least_compiled=1)


@slow
@pytest.mark.parametrize("n", [5, 6])
def test_what_people_try_first_with_more_sites(n):
    check_stored(f"tried_first{n}", [1e-12], least_compiled=1)


@pytest.mark.parametrize("delta", [0, pytest.param(0.3, marks=slow), pytest.param(1, marks=slow)])
def test_the_weakest_field_is_compiled(delta):
    check_against_balls([(hr.Ground(delta, 1e-6), np.zeros(3))], [1e-12], least_compiled=1)


def test_a_corrected_rule_agrees_with_a_plain_one(monkeypatch):
    lam, delta = np.array([[0, 0, 0], [0, 6j, -0.4j]]), Fraction(-0.99)
    monkeypatch.setattr(rule, "MOST_PLAIN_NODES", 0)
    results = []
    for distance, is_corrected in ((rule.NARROW_DISTANCE, True), (0, False)):
        monkeypatch.setattr(rule, "NARROW_DISTANCE", distance)
        for kept in (edge.exact_sea, infinite_omega):
            kept.cache_clear()
        assert rule.rule_for(float(delta), 0.3, 53).is_corrected == is_corrected
        results.append(hr.density_matrix(lam, state=hr.Ground(delta, 0.00625), tol=1e-14))
    assert 0 < scaled_error(*results).max() <= 2e-14


@pytest.mark.parametrize(
    ("delta", "field"), [(-0.95, 1e-4), *(pytest.param(delta, 1e-6, marks=slow) for delta in (-0.999, -0.99999))]
)
def test_a_weak_field_near_the_ferromagnet(delta, field):
    state = hr.Ground(delta, field)
    from_rho = hr.expect("z1", state=state), hr.expect(f"x1 x2 + y1 y2 + ({delta}) z1 z2 - {field} z1", state=state)
    expected = hr.thermodynamics(state)
    assert_close(from_rho, (expected.magnetisation, expected.energy), atol=1e-12, rtol=0)


@pytest.mark.parametrize(("temperature", "delta", "field"), [(0.0172, -0.99965, 0.18), (0.0133, -0.872, -0.217)])
def test_roots_that_form_strings_near_the_ferromagnet(temperature, delta, field):
    state = hr.Thermal(temperature, delta, field)
    assert infinite_omega(state._rows.exact, 2).fragile_bits > 40  # twice those of an offset
    check_against_balls([(state, np.array([0, 0.3j]))], TOLERANCES, least_compiled=1)
    up_on_first = hr.density_matrix(n=3, state=state).diagonal()[:4].sum()
    assert_close(up_on_first - 0.5, hr.thermodynamics(state).magnetisation, atol=1e-12, rtol=0)


@slow
@pytest.mark.parametrize(("temperature", "delta", "field"), [(0.01, -(0.5**0.5), 0.2729), (0.1, -1, 0.3)])
def test_a_shift_of_delta_tears_no_string(temperature, delta, field):
    state = hr.Thermal(temperature, delta, field)
    assert_close(
        hr.density_matrix(n=5, state=state).diagonal()[:16].sum() - 0.5,
        hr.thermodynamics(state).magnetisation,
        atol=1e-11,
        rtol=0,
    )


@pytest.mark.parametrize(
    "state", [hr.Thermal(0.4, 1, -0.3), hr.Ground(0.5, 0.2), hr.Ring(6, delta=0, continuation=True)], ids=repr
)
def test_equal_lam_at_zero_take_real_arithmetic(state):
    evaluator = module(4, state._rows.family.name).EVALUATOR
    omega, points = state._rows.omega_forms(evaluator), evaluator.points(np.zeros(4))
    only_real = omega._replace(lanes=omega.lanes._replace(kernels=omega.lanes.kernels[1:]))
    with tiers_taken() as taken:
        found = evaluator.evaluate(points, evaluator.matrix_readout((0, 1, 2, 3)), 1e-12, 1, only_real)
    assert taken.share(Tier.LINE) == 1 and scaled_error(found, by_balls(np.zeros(4), state)) <= 1e-12


@pytest.mark.parametrize("state", [hr.Thermal(0.4, 1, -0.3), hr.Ground(0.5), hr.Ground(7)], ids=repr)
def test_each_component_alone_keeps_the_promise(state):
    """All tiers then run a pruned circuit, and judge a point by that component."""
    evaluator, lam = (
        module(4, state._rows.family.name).EVALUATOR,
        np.array([[0, 0, 0, 0], [0, 1j, 0, 0], [0.3j, 1j, -1j, 0]]),
    )
    expected, matrices = by_balls(lam, state), evaluator.basis_matrices()
    for matrix in matrices[1::3]:
        with tiers_taken() as taken:
            found = hr.expect(matrix.T / np.abs(matrix).sum(), lam, state=state)
        assert taken.share(Tier.BALLS) == 0
        assert_close(found, (expected * matrix).sum(axis=(1, 2)) / np.abs(matrix).sum(), atol=1e-12, rtol=0)
        assert evaluator.contexts.reading_more((1,), points=1).fields["checked"].tolist() == [1, 1]


def test_a_state_with_the_flip_keeps_its_cheaper_module():
    with_flip = [hr.Thermal(1, 0.3), hr.Ground(3, field=0.1), hr.Ground(0.3, magnetisation=0)]
    assert {state._rows.family.name for state in with_flip} == {"xxz"} and hr.Thermal(
        1, field=0
    )._rows.family.name == "rho"
    assert hr.Thermal(1, field=1e-300)._rows.family.name == "field"
    assert (len(module(4, "xxz").BASIS), len(module(4, "field").BASIS)) == (35, 70)


def test_a_first_result_compiles_nothing(tmp_path):
    script = "import heisenrho as hr; print(hr.entropy(n=4, state=hr.Thermal(0.3, field=0.8)))"
    found = python("-c", script, HEISENRHO_CACHE_DIR=tmp_path, HEISENRHO_ALWAYS_COMPILE="").stdout
    assert float(found) == pytest.approx(hr.entropy(n=4, state=hr.Thermal(0.3, field=0.8)), abs=1e-10, rel=0)
    assert [path for path in tmp_path.rglob("*") if path.suffix == ".bin"] == []
