"""`hr.precise`: significant digits at any λ."""

from fractions import Fraction

import mpmath
import numpy as np
import pytest
from flint import acb_mat, arb
from support import mp_omega, reference_points, scaled_error

import heisenrho as hr
from heisenrho import precise
from heisenrho.precise.eigenvalues import hermitian_eigenvalues
from heisenrho.runtime.numbers.balls import working_precision

ENTROPIES = [
    "1",
    "1.37585732628874664267",
    "1.58249332095738553510",
    "1.72470509490992768325",
    "1.83370491684831464586",
    "1.92235883381933366462",
]


def paper_element(l1, l2, l3):
    """P^{-++}_{++-}, as printed."""
    return (
        (2 - (l1 - l2)) / (12 * (l1 - l3) * (l2 - l3)) * mp_omega(l1 - l2)
        + (2 + (l2 - l3)) / (12 * (l2 - l1) * (l3 - l1)) * mp_omega(l2 - l3)
        + (2 + 2 * (l1 - l2) * (l3 - l2) - (l1 - l2) - (l3 - l2)) / (12 * (l1 - l2) * (l3 - l2)) * mp_omega(l1 - l3)
    )


@pytest.mark.parametrize(
    "lam", [("1/3", "0.1", "-2/7"), ("1/3", "1/3", "0"), ("0", "1", "1"), ("0", "1e-30", "1.99999")]
)
def test_a_hundred_digits_against_the_printed_formula(lam):
    found = precise.element("-++", "++-", lam, digits=100)
    assert isinstance(found, mpmath.mpf) and mpmath.mp.dps == 15
    with mpmath.workdps(600):
        moved = (mpmath.mpmathify(Fraction(value)) + k * mpmath.mpf(10) ** -130 for k, value in enumerate(lam))
        assert abs(found / paper_element(*moved) - 1) < 1e-100


def test_every_kind_of_number_is_taken_exactly():
    with mpmath.workdps(70):
        third = mpmath.mpf(1) / 3
    values = [precise.omega(x, digits=50) for x in ("1/3", Fraction(1, 3), third, 1 / 3)]
    assert values[0] == values[1] == values[2] != values[3]
    assert precise.omega("0.5j") == precise.omega(mpmath.mpc(0, 0.5)) == precise.omega(np.complex64(0.5j))
    assert precise.expect(np.diag([1.0, 0, 0, 0])) == precise.expect("u1 u2")


@pytest.mark.parametrize("n", range(1, 7))
def test_entropies_and_the_smallest_eigenvalue(n):
    with mpmath.workdps(50):
        assert abs(precise.entropy(n=n, digits=40) - mpmath.mpf(ENTROPIES[n - 1])) < 1e-20
        spectrum, emptiness = precise.spectrum(n=n, digits=40), precise.expect(f"emptiness({n})", digits=40)
        assert abs(sum(spectrum) - 1) < 1e-39
        assert [abs(value / emptiness - 1) < 1e-39 for value in spectrum] == [False] * (2**n - n - 1) + [True] * (n + 1)


def test_matrices_match_the_reference_points():
    lam, rho, _ = (values[::3] for values in reference_points(4))
    assert scaled_error(precise.density_matrix(lam, digits=20).astype(complex), rho).max() < 1e-15
    assert float(precise.generating_function("1/2", n=4)) == pytest.approx(
        hr.generating_function(0.5, n=4), abs=1e-12, rel=0
    )


def test_zeros_end_and_tiny_values_keep_their_digits():
    assert precise.expect(["x1 y2 z3", "z1", "z1 z2 - x1 x2"], [0, 0, 0]).tolist() == [0, 0, 0]
    assert precise.expect("z1 z2 - z2 z3", ["0.3j", 0, "0.3j"]) == 0
    assert precise.element("+++", "+++", [1, 0, 0.25]) == 0
    assert precise.expect("1e400*z1 z2 - 1e400*z2 z3 + 1/8", ["0.3j", 0, "0.3j"]) == 0.125
    small, tiny = (precise.expect("x1 y2 z3", [0, 0, f"1e-{power}j"], digits=20) for power in (30, 400))
    assert abs(tiny * mpmath.mpf(10) ** 370 / small - 1) < 1e-14


def test_repeated_eigenvalues_within_a_block():
    values = precise.spectrum([0, "1e40j", "2e40j", "3e40j"], by_spin=True, digits=30)
    assert {spin: len(part) for spin, part in values.items()} == {0: 2, 1: 3, 2: 1}
    assert all(abs(16 * value - 1) < 1e-29 for part in values.values() for value in part)


@pytest.mark.parametrize("imaginary", [0, 1j])
def test_eigenvalues_that_repeat_nearly_repeat_and_span_sixty_orders(imaginary):
    rng, size = np.random.default_rng(0), 12
    with working_precision(400):
        tiny = [arb(10) ** -power for power in (9, 17, 18, 40, 60)]
        values = [arb(1), arb(1), 1 - tiny[3], 1 - tiny[1], *tiny, tiny[-1], arb(0), -tiny[2]]
        square = rng.normal(size=(size, size)) + imaginary * rng.normal(size=(size, size))
        unitary = acb_mat((square - square.conj().T).tolist()).exp()
        matrix = unitary * acb_mat(np.diag(np.array(values)).tolist()) * unitary.transpose().conjugate()
        for found, value in zip(hermitian_eigenvalues(matrix), values, strict=True):
            assert found.overlaps(value) and found.rad() < 1e-100


def test_a_pole_is_nan_with_a_warning():
    with pytest.warns(hr.PoleWarning, match="sites 1 and 2"):
        rho = precise.density_matrix([["1/3", "7/3"], [0, 0]])
    assert all(map(mpmath.isnan, rho[0].flat)) and rho[1, 0, 1] == 0


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"digits": 0}, "digits"),
        ({"digits": 10**9}, "limit"),
        ({"lam": [0, "1e999999999"]}, "digits"),
        ({"lam": [0, mpmath.mpf(2) ** 10**12]}, "bits"),
        ({"lam": [0, "abc"]}, "unknown name"),
        ({"lam": [0, float("inf")]}, r"lam\[1\]"),
        ({"lam": [[0, 1], [0]]}, "number"),
        ({"lam": 0.5}, "n="),
        ({"n": 40}, "not available"),
        ({"n": 13}, "1 to 12 sites"),
        ({"lam": [0] * 8 + [1j]}, "1 to 8 sites; hr.precise reaches 12 in the homogeneous ground state"),
        ({"n": 9, "state": hr.Ring(10)}, "1 to 8 sites"),
        ({"n": 9, "digits": 1001}, "limit of 1000"),
    ],
)
def test_bad_input(keywords, message):
    with pytest.raises(ValueError, match=message):
        precise.expect("z1 z2", **keywords)


@pytest.mark.parametrize(
    ("n", "order", "expected"), [(4, 0, 0), (4, 0.01, 0), (4, 1, 0), (4, "1e400", 0), (3, 0, 1), (3, 0.01, 1)]
)
def test_entropies_of_a_ring_with_eigenvalues_that_are_zero(n, order, expected):
    assert precise.entropy(n=n, state=hr.Ring(4), order=order, digits=10) == expected


def test_a_wide_ball_around_zero_is_not_a_zero():
    def ratio(found, expected):
        return float(found / mpmath.mpf(expected))

    tiny_ring, gaussian = hr.Ring(theta=[0, 0, 0, 1e-200, 0, 0]), hr.Custom(lambda a, b: mpmath.exp(-((a - b) ** 2)))
    slope = 1e8 * hr.expect("x1 y2 z3", state=hr.Ring(theta=[0, 0, 0, 1e-8, 0, 0]), tol=1e-14).real
    ratios = [
        ratio(precise.entropy(n=3, order="1+1e-200"), ENTROPIES[2]),
        ratio(precise.entropy(n=3, order="1e400"), hr.entropy(n=3, order=np.inf)),
        ratio(precise.entropy(n=1, base="1+1e-200"), mpmath.log(2) * 1e200),
        ratio(precise.generating_function("-1+1e-150", n=3), 1e-150 * (1 - 8 * hr.expect("u1 u2 u3")) / -2),
        ratio(precise.mutual_information(1, 2, order="1e-200"), 1e-200 * (-2 - np.log2(hr.spectrum(n=2)).mean())),
        ratio(precise.expect("S1.S2", [0, 30], state=gaussian), mpmath.exp(-900) / 2),
        ratio(precise.expect("x1 y2 z3", state=tiny_ring).real, 1e-200 * slope),
    ]
    assert ratios == pytest.approx([1] * len(ratios), rel=1e-5, abs=0)
    assert precise.generating_function(-1, n=3) == 0


def test_text_that_only_rounds_to_a_rings_theta_is_refused():
    with pytest.raises(ValueError, match="consecutive thetas"):
        precise.entropy(["0.1j", 0, 0], state=hr.Ring(theta=[0.1, 0, 0, 0]))
