"""Formulas as functions of floats: `hr.exact.lambdify` for any expression, and sympy's for an untouched one."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import flint
import mpmath
import numpy as np
import pytest
import sympy
from own_formulas import CASES, state_of
from support import assert_close
from sympy import I, Rational

import heisenrho as hr
from heisenrho import exact

t = sympy.Symbol("t")
TIMES = np.array([1e-300, 1e-30, 1e-6, 1e-3, 0.7, 40])


@cache
def impurity():
    return exact.expect("z1 z4", [0, I * t, 0, 0])


def in_floats(times=TIMES, **state):
    return hr.expect("z1 z4", 1j * np.outer(times, [0, 1, 0, 0]), tol=1e-14, **state).real


@pytest.mark.parametrize(
    ("rewritten", "of_value"),
    [
        (lambda e: e, lambda v: v),
        (lambda e: (e**2).expand(), np.square),
        (lambda e: sympy.together(e), lambda v: v),
        (lambda e: sympy.factor(e), lambda v: v),
        (lambda e: sympy.sympify(exact.format(e, "sympy")), lambda v: v),
        (lambda e: sympy.log(e + 1) * sympy.sqrt(abs(e)), lambda v: np.log1p(v) * np.sqrt(abs(v))),
        (lambda e: sympy.sqrt(e), lambda v: np.sqrt(v + 0j)),
        (
            lambda e: sympy.Max(-20 * sympy.re(e, evaluate=False) - 1, 0, evaluate=False),
            lambda v: np.maximum(-20 * v - 1, 0),
        ),
        (lambda e: sympy.Derivative(t * e, t) - t * e.diff(t), lambda v: v),
    ],
)
def test_any_rewriting_keeps_its_digits(rewritten, of_value):
    assert_close(exact.lambdify(t, rewritten(impurity()))(TIMES), of_value(in_floats()), atol=1e-12, rtol=1e-11)


def test_distinct_lam_however_close_and_arrays_that_broadcast():
    symbols = sympy.symbols("a:d")
    function = exact.lambdify(symbols, [exact.expect(each, symbols) for each in ("z1 z4", "x1 y2 z4")])
    a, d = 1j * np.array([[1e-15], [0.5]]), np.array([3e-12j, 0.4, 1 + 1e-9j])
    found = pickle.loads(pickle.dumps(function))(a, 0, 1e-9j, d)
    lam = np.stack(np.broadcast_arrays(a, 0, 1e-9j, d), axis=-1)
    assert_close(found, hr.expect(["z1 z4", "x1 y2 z4"], lam), atol=1e-12, rtol=0, strict=True)


@pytest.mark.parametrize("modules", [None, "numpy", "cmath", "mpmath"])
def test_sympys_lambdify_at_distinct_lam(modules):
    symbols, lam = sympy.symbols("a:d"), [0, 1e-4j, 2e-4j, 3e-4j]
    formulas = [
        exact.expect("z1 z4", symbols),
        exact.element("+-+-", "-++-", symbols),
        exact.generating_function(0.5, symbols),
        exact.density_matrix(symbols, sites=[1, 4])[1, 2],
    ]
    expected = [
        hr.expect("z1 z4", lam),
        hr.element("+-+-", "-++-", lam),
        hr.generating_function(0.5, lam),
        hr.density_matrix(lam, sites=[1, 4])[1, 2],
    ]
    assert_close(list(map(complex, sympy.lambdify(symbols, formulas, modules)(*lam))), expected, atol=1e-12, rtol=0)


def test_floats_put_in_for_distinct_lam():
    symbols, lam = sympy.symbols("a:d"), [0, 1e-4j, 2e-4j, 3e-4j]
    formula, at = exact.expect("z1 z4", symbols), dict(zip(symbols, lam))
    found = [formula.subs(at), formula.subs(at, simultaneous=True), formula.xreplace(at), formula.evalf(subs=at)]
    found.append(sympy.lambdify(symbols, 0.1 * formula)(*lam) * 10)
    assert_close(list(map(complex, found)), hr.expect("z1 z4", lam), atol=1e-12, rtol=0)


def test_sympys_lambdify_with_functions_that_balls_do_not_have():
    bessel, height = sympy.besselj(1, t), float(mpmath.besselj(1, 1e-4))
    formula = exact.expect("z1 z4", [k * I * bessel for k in range(4)]) + bessel
    expected = hr.expect("z1 z4", 1j * height * np.arange(4)) + height
    assert_close(sympy.lambdify(t, formula)(1e-4), expected, atol=1e-12, rtol=0)


def test_a_matrix_and_a_constant():
    rho = exact.lambdify(t, exact.density_matrix([0, I * t, 0]))([1e-9, 2])
    assert_close(rho, hr.density_matrix([[0, 1e-9j, 0], [0, 2j, 0]]), atol=1e-12, rtol=0)
    constant = exact.lambdify(t, exact.expect("emptiness(6)"))([1, 2])
    assert_close(constant, np.full(2, 7.068127533092039e-9), atol=0, rtol=1e-15, strict=True)


@pytest.mark.parametrize("name", ["parameter", "removable", "digamma", "rational pair", "other pair"])
def test_a_users_omega(name, tmp_path):
    formula, times = exact.expect("z1 z4", [0, I * t, 0, 0], state=state_of(name, [4], tmp_path)), TIMES[1:-1]
    expected = in_floats(times, state=hr.Custom(CASES[name].omega))
    assert_close(exact.lambdify(t, (formula**2).expand())(times), expected**2, atol=1e-13, rtol=1e-13)
    assert_close(sympy.lambdify(t, formula)(times), expected, atol=1e-13, rtol=1e-13)


def test_where_a_users_formula_is_zero_times_infinity(tmp_path):
    formula = exact.expect("2 S1.S2", [0, t], state=state_of("digamma", [2], tmp_path))
    assert_close(exact.lambdify(t, formula)([1, -1]), [-1.5, -1.5], atol=1e-15, rtol=0)
    assert_close(sympy.lambdify(t, formula)(np.array([1, -1])), [-1.5, -1.5], atol=1e-15, rtol=0)


def test_no_value_is_nan_with_a_warning_and_a_zero_is_zero():
    with pytest.warns(UserWarning, match="divides by zero"):
        assert np.isnan(exact.lambdify(t, impurity())([0, np.nan, 1])).tolist() == [True, True, False]
    with pytest.warns(UserWarning, match="divides by zero"):
        assert np.isnan(exact.lambdify(t, exact.omega(t))(2))
    whole = sympy.Piecewise((exact.expect("z1 z4"), sympy.Eq(t, 0)), (impurity(), True))
    assert_close(exact.lambdify(t, whole)([0, 1]), in_floats([0, 1]), atol=1e-14, rtol=0)
    assert exact.lambdify(t, sympy.together(impurity()) - impurity())(0.3) == 0


def test_floats_that_were_rounded_into_the_terms_are_noticed():
    function = exact.lambdify(t, (0.1 * impurity() ** 2).expand())
    assert function(0.7) == pytest.approx(0.1 * in_floats([0.7])[0] ** 2, abs=1e-12, rel=0)
    with pytest.warns(RuntimeWarning, match="rounded floats"):
        assert np.isnan(function(1e-6))
    assert_close(exact.lambdify(t, 0.1 * impurity() ** 2)(TIMES), 0.1 * in_floats() ** 2, atol=1e-14, rtol=0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: exact.lambdify(t, t * sympy.Symbol("u")), "symbol u, which is not among"),
        (lambda: exact.lambdify(t, sympy.besselj(0, t)), "besselj cannot be evaluated"),
        (lambda: exact.lambdify("t", t), "sympy symbol"),
        (lambda: exact.lambdify([t, t], t), "distinct"),
        (lambda: exact.lambdify(t, "__import__('os')"), "only sympy expressions"),
        (lambda: exact.lambdify(t, t)("1"), "must hold numbers"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("symbol", [*map(sympy.Symbol, ["lambda", r"\theta", "mpmath", "a b", "ϵ"]), sympy.Dummy("t")])
def test_sympys_lambdify_whatever_the_symbol_is_called(symbol):
    formula, expected = exact.expect("z1 z4", [0, I * symbol, 0, 0]), in_floats([1e-6])[0]
    found = [
        exact.lambdify(symbol, formula)(1e-6),
        sympy.lambdify(symbol, formula)(1e-6),
        sympy.lambdify([symbol, t], formula, "math")(1e-6, 0),
        sympy.lambdify(symbol, sympy.Matrix([formula, 1]))(1e-6)[0, 0],
        sympy.lambdify(symbol, (formula, 1))(1e-6)[0],
    ]
    if symbol.name != "mpmath":
        found.append(float(sympy.lambdify(symbol, formula, "mpmath")(1e-6)))
    assert found == pytest.approx([expected] * len(found), abs=1e-14, rel=0)


def test_staggering_under_a_name_that_python_reserves():
    symbol = sympy.Symbol("lambda")
    found = sympy.lambdify(symbol, exact.expect("z1 z6", [0, I * symbol] * 3))(1e-3)
    assert found == pytest.approx(hr.expect("z1 z6", [0, 1e-3j] * 3).real, abs=1e-12, rel=0)


def test_threads_and_no_global_precision(monkeypatch):
    functions = [exact.lambdify(t, impurity()), *(sympy.lambdify(t, impurity(), each) for each in (None, "mpmath"))]
    times, before = 10 ** np.linspace(-40, 0, 200), flint.ctx.prec
    for name in ("prec", "dps"):
        refusing = property(getattr(type(mpmath.mp), name).fget, lambda *_: pytest.fail("mpmath's precision was set"))
        monkeypatch.setattr(type(mpmath.mp), name, refusing)
    with ThreadPoolExecutor(4) as pool:
        for function in functions:
            assert_close(list(map(float, pool.map(function, times))), in_floats(times), atol=1e-14, rtol=0)
    assert flint.ctx.prec == before


def test_sympys_table_for_evalf_is_left_alone():
    assert float(impurity().subs(t, Rational(1, 10**40))) == pytest.approx(in_floats([0])[0], abs=1e-14, rel=0)
    assert [kind for kind in sympy.core.evalf.evalf_table if kind.__module__.startswith("heisenrho")] == []
