"""Extrapolation, triple-double and the narrow circuit: each is taken, and keeps the promise at its borders."""

from pathlib import Path

import numpy as np
import pytest
from oracles.by_balls import by_balls
from support import adversarial_points, module, scaled_error

import heisenrho as hr
from heisenrho.runtime.circuit.wiring import Wiring
from heisenrho.runtime.jit.records import Record
from heisenrho.runtime.jit.routines import Slot
from heisenrho.runtime.support.files import import_file
from heisenrho.runtime.tiers import stencils
from heisenrho.runtime.tiers.context import ARITHMETICS, CONTEXT, NARROW, as_parts
from heisenrho.runtime.tiers.dispatch import DISPATCH


def _refuse():
    raise LookupError("this routine was not to be reached")


CLOSED = Slot(_refuse)
IMPURITY = np.array([0, 0, 1, 0, 0, 0])


def without(lam, tol, *tiers, arithmetics=None):
    """ρ from the compiled tiers, which must serve every point, and fail if they reach one of those named."""
    evaluator = module(lam.shape[1]).EVALUATOR
    fields = evaluator.contexts.whole.fields | dict.fromkeys(tiers, CLOSED.address) | {"taylor": 0}
    if arithmetics is not None:
        fields["circuits"] = [slot if k in arithmetics else CLOSED.address for k, slot in enumerate(fields["circuits"])]
    context = Record(CONTEXT, **fields)
    out, status = np.empty((len(lam), evaluator.circuit.size), complex), np.empty(len(lam), np.uint8)
    DISPATCH(context.address, lam.astype(complex), tol, as_parts(out), status)
    assert not status.any()
    return np.tensordot(out, module(lam.shape[1]).basis_matrices(), 1)


@pytest.mark.parametrize("count", stencils.NODE_COUNTS)
@pytest.mark.parametrize("spacing", range(len(stencils.SPACINGS)))
def test_a_stencil_is_exact_for_polynomials_of_its_degree(spacing, count):
    nodes, weights = stencils.NODES[spacing, count, :count], stencils.WEIGHTS[spacing, count, :count]
    powers = nodes ** np.arange(count + 1)[:, None]
    rounding = 1e-14 * np.abs(powers) @ np.abs(weights)
    expected = [1, *[0] * (count - 1), -np.prod(-nodes)]  # and the next power misses by the product of the nodes
    assert (np.abs(powers @ weights - expected) <= rounding).all()
    assert 1 - count * 2.0 ** (1 - stencils.SHORT_BITS) < abs(expected[-1]) <= 1  # their scale is rounded down


@pytest.mark.parametrize("n", range(3, 7))
def test_equal_imaginary_lam_need_no_complex_arithmetic(n):
    rng = np.random.default_rng(n)
    lam = 1j * rng.uniform(-1, 1, (12, n)) * (rng.random((12, n)) < 0.4)
    expected = by_balls(lam)
    for tol in (1e-13, 1e-12, 1e-6):
        assert scaled_error(without(lam, tol, "circle"), expected).max() <= tol
    with pytest.raises(LookupError):
        without(lam, 1e-12, "extrapolation")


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
    assert scaled_error(without(lam, tol, "circle"), by_balls(lam + 0j)).max() <= tol


def test_noisy_staggering_takes_triple_double_directly():
    lam = 1j * (np.random.default_rng(0).uniform(-1e-4, 1e-4, (8, 6)) + [0.4, -0.4] * 3)
    assert scaled_error(without(lam, 1e-12, "extrapolation", "circle"), by_balls(lam)).max() <= 1e-12
    with pytest.raises(LookupError):
        without(lam, 1e-12, arithmetics=[k for k, lanes in enumerate(ARITHMETICS) if lanes.limbs < 3])


@pytest.mark.parametrize("n", [4, pytest.param(5, marks=pytest.mark.slow), pytest.param(6, marks=pytest.mark.slow)])
@pytest.mark.parametrize("axis", [1j, 1])
def test_a_gap_that_closes_crosses_every_border(n, axis):
    """From tier 2, through triple-double and each number of nodes, to equal λ. Some shifts run into the next site."""
    rng, gaps = np.random.default_rng(n), np.append(np.geomspace(1, 1e-16, 150), 0)[:, None]
    is_in_cluster = np.arange(n) < rng.integers(2, n + 1, (len(gaps), 1))
    others = rng.uniform(-1, 1, is_in_cluster.shape) * 10 ** rng.uniform(-3, 0.5, (len(gaps), 1))
    lam = axis * rng.permuted(np.where(is_in_cluster, gaps * np.arange(n) * 0.37, others), axis=1) + 0j
    expected = by_balls(lam)
    for tol in (1e-14, 1e-12, 1e-9, 1e-4):
        found = np.concatenate([hr.density_matrix(few, tol=tol) for few in np.array_split(lam, 10)])
        assert scaled_error(found, expected).max() <= tol


@pytest.mark.slow
@pytest.mark.parametrize("n", [5, 6])
def test_physical_adversarial_points_never_need_balls(n):
    lam = adversarial_points(n, 5000, seed=9, axes=[1j])
    status = [module(n).fill_many(few, np.empty((len(few), 2**n, 2**n), complex)) for few in np.array_split(lam, 50)]
    assert not np.any(status)


def test_a_thermal_state_is_extrapolated_at_the_edge_of_its_domain():
    lam, state = 1j * np.array([[2, 2, 2, -2], [-2, -2, 2, 2], [2, 2, 2, 2], [0, 0, 1e-7, 2]]), hr.Thermal(0.3)
    evaluator = module(4).EVALUATOR
    whole = evaluator.contexts.in_state(evaluator.contexts.whole, state._rows.omega_forms(evaluator))
    results = []
    for changes in ({"circle": CLOSED.address}, {"extrapolation": whole.fields["circle"]}):
        context, out, status = Record(CONTEXT, **whole.fields | changes), np.empty((4, 14), complex), np.empty(4, "u1")
        DISPATCH(context.address, lam, 1e-12, as_parts(out), status)
        assert not status.any()
        results.append(np.tensordot(out, module(4).basis_matrices(), 1))
    assert scaled_error(*results).max() <= 1e-12


@pytest.mark.parametrize("axis", [1j, 1])
def test_a_few_points_take_the_narrow_circuit(axis):
    lam = axis * np.random.default_rng(0).uniform(-0.45, 0.45, (5, 5))
    wide = without(lam, 1e-12, arithmetics=[1])
    for count in (1, 4):
        assert scaled_error(without(lam[:count], 1e-12, arithmetics=[NARROW]), wide[:count]).max() < 1e-15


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
    for tol in (1e-2, 1e-4, 1e-6):
        assert scaled_error(hr.density_matrix(lam, tol=tol), expected).max() <= tol
