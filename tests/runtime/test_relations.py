"""The functional relations of the paper's section 2, on the compiled code."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from support import partial_trace

import heisenrho as hr

SWAP = np.eye(4)[[0, 2, 1, 3]]
# On a binary grid, shifts are exact. Repeats are common, and real parts keep clear of the true poles.
values = st.builds(lambda a, b: complex(a / 512, b / 512), st.integers(-200, 200), st.integers(-1500, 1500))
values |= st.sampled_from([0j, 0.25j, 2.0**-30 * 1j, 0.125 + 0j])
points = st.lists(values, min_size=2, max_size=6).map(np.array)
relation = settings(max_examples=60, deadline=None, derandomize=True, database=None)


def elements(lam):
    """The paper's P[upper, lower]."""
    return hr.density_matrix(lam).T


def assert_same(a, b):
    assert np.abs(a - b).max() <= 1e-11 * max(1, np.abs(a).max())


@relation
@given(points, values)
def test_translation(lam, shift):
    assert_same(elements(lam + 64 * shift), elements(lam))


@relation
@given(points)
def test_transposition_negating_and_reverse_order(lam):
    matrix = elements(lam)
    assert_same(matrix, elements(-lam).T)
    assert_same(matrix, matrix[::-1, ::-1])
    assert_same(matrix, partial_trace(elements(-lam[::-1]), range(len(lam), 0, -1)))


@relation
@given(points, st.data())
def test_intertwining(lam, data):
    j = data.draw(st.integers(0, len(lam) - 2))
    swapped, x = lam.copy(), lam[j] - lam[j + 1]
    swapped[[j, j + 1]] = lam[[j + 1, j]]
    braid = np.kron(np.kron(np.eye(2**j), x * SWAP + np.eye(4)), np.eye(2 ** (len(lam) - j - 2)))
    assert_same(braid @ elements(swapped), elements(lam) @ braid)


@relation
@given(points)
def test_first_recurrences(lam):
    rest, antisymmetric = lam[1:], np.array([[0, 1], [-1, 0]])
    shorter = elements(rest).reshape(2, 2 ** (len(rest) - 1), 2, -1)
    shape = (2 ** len(lam),) * 2
    above = np.einsum("cd,ae,bxey->abxcdy", antisymmetric, antisymmetric, shorter).reshape(shape)
    below = np.einsum("ab,ce,exdy->abxcdy", antisymmetric, antisymmetric, shorter).reshape(shape)
    assert_same(elements([rest[0] + 1, *rest]), above)
    assert_same(elements([rest[0] - 1, *rest]), below)


@relation
@given(points, st.data())
def test_second_recurrence(lam, data):
    j = data.draw(st.integers(0, len(lam) - 1))
    far = lam.copy()
    far[j] = 1e14j
    order = [*range(2, j + 2), 1, *range(j + 2, len(lam) + 1)]
    assert_same(elements(far), partial_trace(np.kron(np.eye(2) / 2, elements(np.delete(lam, j))), order))


@relation
@given(points)
def test_identity_and_reduction(lam):
    matrix, n = elements(lam), len(lam)
    assert_same(matrix.sum(axis=0), matrix[0, 0])
    assert_same(matrix.sum(axis=1), matrix[-1, -1])
    assert_same(partial_trace(matrix, range(2, n + 1)), elements(lam[1:]))
    assert_same(partial_trace(matrix, range(1, n)), elements(lam[:-1]))
