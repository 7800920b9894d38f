"""`hr.exact` where some λ are equal: an impurity, staggering, and every other pattern."""

import pickle

import mpmath
import numpy as np
import pytest
import sympy
from support import assert_close
from sympy import I, Rational
from sympy.parsing.mathematica import parse_mathematica
from sympy.utilities.iterables import multiset_partitions

import heisenrho as hr
from heisenrho import exact

t = sympy.Symbol("t")
IMPURITY, STAGGERING = [0, 0, I * t, 0, 0, 0], [I * t, -I * t] * 3
VALUES = [I / 4, Rational(3, 8), -3 * I / 2, 1 + I / 2]


def differs_by(formula, operator, lam):
    """From `hr.precise`. The λ are exact in binary."""
    with mpmath.workdps(50):
        expected = hr.precise.expect(operator, list(map(complex, lam)), digits=40)
        return abs(formula.evalf(40)._to_mpmath(200) - expected)


def patterns(n):
    return [groups for groups in multiset_partitions(n) if 1 < len(groups) < n]


@pytest.mark.parametrize("n", [3, 4, pytest.param(5, marks=pytest.mark.slow)])
def test_every_pattern(n):
    symbols, operator = sympy.symbols("a:d"), f"z1 z{n} + x1 y2 z{n} + i*p1 u2 m{n}"
    for groups in patterns(n):
        lam = [next(symbols[k] for k, group in enumerate(groups) if site in group) for site in range(n)]
        at = dict(zip(symbols, VALUES))
        assert differs_by(exact.expect(operator, lam).xreplace(at), operator, [at[name] for name in lam]) < 1e-38


@pytest.mark.parametrize("lam", [IMPURITY, STAGGERING])
def test_six_sites_in_every_kind_of_number(lam):
    formula = exact.expect("z1 z6", lam)
    assert formula.has(exact.za) and any(call.order for call in formula.atoms(exact.omega))
    assert differs_by(formula.subs(t, Rational(3, 4)), "z1 z6", [sympy.S(x).subs(t, 0.75) for x in lam]) < 1e-38
    # The terms have poles of high order at t = 0, which cancel.
    times = np.array([1e-60, 1e-3, 0.1, 0.7, 40])
    expected = hr.expect("z1 z6", np.outer(times, [complex(sympy.S(x).subs(t, 1)) for x in lam]))
    in_floats = sympy.lambdify(t, formula)(times)
    assert in_floats.dtype == float
    for found in (
        in_floats,
        [float(formula.subs(t, time)) for time in times],
        [complex(sympy.lambdify(t, formula, "mpmath")(time)) for time in [*times[:3], *map(mpmath.mpf, times[3:])]],
    ):
        assert_close(found, expected, rtol=0, atol=1e-13)
    assert complex(formula.evalf(subs={t: 0.1})) == pytest.approx(expected[2], abs=1e-13, rel=0)


@pytest.mark.parametrize("lam", [[0, 1, 0, 1], [I / 4, I / 4, 1 + I / 2, 0], [0, 0, Rational(1, 2), 1]])
def test_exact_numbers_and_whole_matrices(lam):
    rho = exact.density_matrix(lam, sites=[4, 1, 2])
    expected = hr.density_matrix(list(map(complex, lam)), sites=[4, 1, 2])
    assert_close(np.array(rho.evalf(), complex), expected, atol=1e-12, rtol=0)


def test_equal_lam_are_found_however_they_are_written():
    expected = exact.expect("z1 z3", [1, 1, t])
    assert exact.expect("z1 z3", [1, sympy.sin(t) ** 2 + sympy.cos(t) ** 2, t]) == expected
    assert exact.expect("z1 z3", [1, (t**2 - 1) / (t - 1) - t, t]) == expected
    root, nested = 1 + sympy.sqrt(2), sympy.sqrt(3 + 2 * sympy.sqrt(2))
    for same in (nested, 1 / (sympy.sqrt(2) - 1)):
        assert exact.expect("z1 z3", [root, same, 0]) == exact.expect("z1 z3", [root, root, 0])
    with pytest.raises(ValueError, match="sites 1 and 2 lie on a pole"):
        exact.expect("z1 z3", [root, nested + 2, 0])


@pytest.mark.parametrize(
    "derived",
    [
        lambda f, t: 4 * f,
        lambda f, t: -f / 3,
        lambda f, t: 0.1 * f + 0.3,
        lambda f, t: Rational(1, 4) - Rational(2, 3) * f,
        lambda f, t: sum([t, f, f * 0.5j]) - f,
        lambda f, t: (f + 1) ** 2 / (f - 1),
    ],
)
def test_arithmetic_on_a_formula_keeps_its_digits(derived):
    formula = derived(exact.expect("z1 z5", [0, I * t, 0, I * t, 0]), t)
    expected = complex(derived(hr.expect("z1 z5", [0, 1e-3j, 0, 1e-3j, 0]), 1e-3))
    found = [complex(sympy.lambdify(t, formula)(1e-3)), complex(formula.subs(t, 1e-3))]
    assert found == pytest.approx([expected] * 2, abs=1e-12, rel=0)


def test_a_float_times_a_closed_form_keeps_its_digits():
    assert float(0.1 * exact.expect("emptiness(6)")) == pytest.approx(7.068127533092039e-10, rel=1e-14, abs=0)


def test_the_derivatives_of_omega_against_its_series():
    def omega(x):
        return 0.5 + mpmath.nsum(lambda k: (-1) ** k * 2 * k * (x**2 - 1) / (x**2 - k**2), [1, mpmath.inf])

    assert exact.omega(I * t).diff(t, 2) == -exact.omega(I * t, 2) and exact.omega(-t, 3) == -exact.omega(t, 3)
    assert exact.omega(2, 1) is sympy.zoo and exact.omega(0, 3) == 0
    for x, order in [(0, 2), (0.5j, 1), (0.25 + 1j, 3)]:
        with mpmath.workdps(20):
            expected = complex(mpmath.diff(omega, mpmath.mpmathify(x), order))
        call = exact.omega(sympy.nsimplify(x), order)
        found = complex(call), complex(exact.omega(t, order).standard().subs(t, x))
        assert [*found, sympy.lambdify(t, exact.omega(t, order))(x)] == pytest.approx([expected] * 3, abs=1e-12, rel=0)


def test_lambdify_warns_where_the_formula_divides_by_zero():
    formula = sympy.lambdify(t, exact.expect("z1 z3", [0, I * sympy.sin(t), 0]))
    assert formula(0.5) == pytest.approx(hr.expect("z1 z3", [0, 1j * np.sin(0.5), 0]), abs=1e-13, rel=0)
    with pytest.warns(UserWarning, match="divides by zero"):
        assert np.isnan(formula(0))


@pytest.mark.parametrize(("style", "read"), [("sympy", sympy.sympify), ("mathematica", parse_mathematica)])
def test_exports_stand_on_their_own(style, read):
    formula = exact.expect("z1 z4", IMPURITY[:4])
    assert pickle.loads(pickle.dumps(formula)) == formula
    theirs = read(exact.format(formula, style)).replace(sympy.Function("Zeta"), sympy.zeta)
    theirs = theirs.replace(sympy.Function("PolyGamma"), sympy.polygamma)
    assert differs_by(theirs.subs(t, Rational(3, 4)), "z1 z4", [0, 0, 0.75j, 0]) < 1e-38


def test_latex_is_as_in_a_paper():
    assert exact.format(exact.expect("z1 z2"), "latex") == r"\frac{1}{12} - \frac{\ln 2}{3}"
    text = exact.format(exact.expect("z1 z5", IMPURITY[:5]), "latex")
    assert all(part in text for part in (r"\omega'\left(", r"\omega''\left(", r"\omega^{(3)}\left(", r"\psi\left("))
    assert "operatorname" not in text and r"\log" not in text
    assert r"\psi^{(1)}" in exact.format(exact.omega(t, 1).standard(), "latex")
    assert exact.format(exact.za(1) ** 2 * sympy.zeta(3), "latex") == r"\zeta\left(3\right) \ln^{2} 2"
