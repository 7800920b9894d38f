"""Without `lam`, only the span of each term of a sum counts."""

import numpy as np
import pytest
from support import assert_close

import heisenrho as hr
from heisenrho import ops

TERMS = ["z1 z2", "3 x7 x9", "p12 m1", "0.5 u10", "2"]
RINGS = [hr.Ring(12, delta=0.5), hr.Ring(12, down=4, twist=0.7), hr.Ring(theta=[0, 0.5, 0] * 4, delta=0.3)]


@pytest.mark.parametrize("state", [hr.Ground(0.5), hr.Thermal([0.3, 1], 2, 1), *RINGS], ids=repr)
def test_a_sum_is_that_of_its_terms(state):
    terms = [term for term in TERMS if isinstance(state, hr.Ring) or "m1" not in term]
    expected = sum(hr.expect(term, state=state) for term in terms)
    assert_close(hr.expect(" + ".join(terms), state=state, n=12), expected, atol=1e-12, rtol=0)
    both = hr.expect([np.diag([1, -1]), " + ".join(terms)], state=state)
    assert_close(both.T, [2 * hr.expect("z1", state=state), expected], atol=1e-12, rtol=0)
    swept = hr.sweep(grid={"g": [2]}, observe={"sum": f"g * ({' + '.join(terms)})", "z": "z11"}, state=state)
    assert_close(swept["sum"][..., 0], 2 * expected, atol=1e-11, rtol=0)


def test_the_hamiltonian_of_a_twisted_ring_is_not_moved_across_its_seam():
    """Its last bond has the phase."""
    bonds = " + ".join(f"S{j}.S{j + 1}" for j in range(1, 12))
    last = [
        hr.expect(
            f"z12 z1 + (({np.exp(sign * 0.7j)}) p12 m1 + ({np.exp(-sign * 0.7j)}) m12 p1)/2 + {bonds}", state=RINGS[1]
        )
        for sign in (1, -1)
    ]
    assert sorted(abs(np.array(last) - RINGS[1].energy) < 1e-11) == [False, True]


def test_a_moment_of_electron_spin_resonance():
    state, chain = hr.Thermal(0.5, 0.5, 0.3), range(1, 12)
    H = sum(ops.x(j) * ops.x(j + 1) + ops.y(j) * ops.y(j + 1) + ops.z(j) * ops.z(j + 1) / 2 for j in chain)

    def moment(j):
        first, raised = H * ops.m(j) - ops.m(j) * H, sum(ops.p(k) for k in range(1, 13))
        second = H * raised - raised * H
        return first * second - second * first

    assert_close(
        hr.expect(moment(4) + moment(9), state=state), 2 * hr.expect(moment(6), state=state), atol=1e-12, rtol=0
    )
    assert abs(hr.expect(moment(6), state=state)) > 1e-4


def test_precise_and_exact_sums():
    assert abs(hr.precise.expect("z1 z2 + z7 z8", state=hr.Ground(0.5)) + 0.25) < 1e-30
    assert hr.exact.expect("z1 z2 + z20 z21") == hr.exact.expect("2 z1 z2")
    assert hr.exact.homogeneous("z1 z2 + z20 z21") == hr.exact.homogeneous("2 z1 z2")


@pytest.mark.parametrize(
    ("operator", "keywords", "message"),
    [
        ("z1 z2 + z3 z9", {"state": hr.Ground(0.5)}, "n = 7 is not available"),
        ("z1 z2 + z7 z8", {"n": 7}, "site 8 is missing"),
        ("z1 z2 + z12 z13", {"state": RINGS[0]}, "too short"),
        ("z1 z2 + z7 z8", {"lam": np.zeros(8), "state": hr.Ground(0.5)}, "n = 8 is not available"),
    ],
)
def test_what_is_still_refused(operator, keywords, message):
    with pytest.raises(ValueError, match=message):
        hr.expect(operator, **keywords)
