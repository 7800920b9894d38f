"""`hr.exact.homogeneous` and `hr.taylor_coefficients`."""

import numpy as np
import pytest
import sympy
from oracles.field import gibbs_matrix
from support import assert_close, product_matrix

import heisenrho as hr
from heisenrho.cli import main

STATES = [
    hr.Thermal(0.5, 0.3, 0.5),
    hr.Thermal(0.4, -1.6, -0.1),
    hr.Thermal(0.1, -0.6),
    hr.Ground(1.4),
    hr.Ground(0.2, -0.4),
    hr.Ground(0.7, magnetisation=0.3),
    hr.Ground(0.2, -3),
    hr.Ground(-2),
]


def value(formula, numbers):
    symbols = sorted(formula.free_symbols, key=str)
    return sympy.lambdify(symbols, formula)(*(numbers[symbol.name] for symbol in symbols))


@pytest.mark.parametrize(
    ("operator", "n"), [("z1", 1), ("z9 z10 - 2 x9 x10", 2), ("p1 z2 m3 + i z1 z3", 3), ("x1 x2 z3 z4 + z1 z2 z5", 5)]
)
def test_one_formula_holds_in_every_state(operator, n):
    formula = hr.exact.homogeneous(operator)
    found = [value(formula, hr.taylor_coefficients(state, n)) for state in STATES]
    assert_close(found, [hr.expect(operator, state=state) for state in STATES], atol=1e-10, rtol=0)


def test_six_sites_against_a_gibbs_state():
    numbers, rho = hr.taylor_coefficients(hr.Thermal(12, 0.4, 3), 6), gibbs_matrix(12, 0.4, 3, 12, 6)
    assert len(numbers) == 24
    for text, formula in zip(texts := ["z1 z6", "x1 z3 x6"], hr.exact.homogeneous(texts)):
        assert_close(value(formula, numbers), np.trace(rho @ product_matrix(text, 6)).real, atol=1e-11, rtol=0)


def test_the_symbols():
    numbers = hr.taylor_coefficients(STATES[0], 3)
    assert list(numbers) == ["Delta", "omega00", "omega02", "omega11", "prime01", "prime12", "phi0", "phi2"]
    assert_close([numbers["omega00"], numbers["prime01"]], [0.41956509, 0.19661148], atol=5e-9, rtol=0)
    assert hr.exact.homogeneous("z1 z3 + z1 z2 z3").free_symbols == set(sympy.symbols(list(numbers)))
    assert hr.exact.homogeneous(["x1", "x1 y2", "3"]) == [0, 0, 3]


def test_the_coefficients_of_the_heisenberg_chain_are_those_of_the_papers_omega():
    x = sympy.Symbol("x")
    numbers, ours = hr.taylor_coefficients(None, 3), hr.exact.omega(x) / (x**2 - 1)
    expected = [float(ours.diff(x, k).subs(x, 0)) for k in (0, 2)]
    assert_close([numbers["omega00"], -numbers["omega11"]], expected, atol=1e-14, rtol=0)


def test_an_array_of_states():
    with pytest.warns(hr.UnsolvedWarning, match="2 of 4"):
        numbers = hr.taylor_coefficients(hr.Thermal([[0], [0.5]], [0.3, 101], 0.5), 2)
    assert np.isnan(numbers["phi0"]).tolist() == [[False, True]] * 2 and numbers["Delta"].shape == (2, 2)
    assert_close(numbers["omega00"][1, 0], 0.41956509, atol=5e-9, rtol=0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: hr.exact.homogeneous("z1 z7"), "6"),
        (lambda: hr.taylor_coefficients(hr.Ring(6), 2), "takes hr.Thermal or hr.Ground"),
        (lambda: hr.taylor_coefficients(None, 7), "6"),
        (lambda: hr.taylor_coefficients(None, 0), "n must be"),
        (lambda: hr.taylor_coefficients(hr.Thermal(1e-12), 2), "could not be confirmed"),
        (lambda: hr.exact.expect("z1 z2", state=hr.Thermal(1)), "hr.exact.homogeneous"),
        (lambda: hr.exact.density_matrix(n=2, state=hr.Ground(0.3)), "hr.exact.homogeneous"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_formats_and_the_command_line(capsys):
    formula = hr.exact.homogeneous("z1 z3")
    assert sympy.sympify(hr.exact.format(formula, "sympy")).equals(formula)
    assert main(["exact", "z1 z3", "--homogeneous", "--format", "latex"]) == 0
    assert r"{\omega'}_{01}" in capsys.readouterr().out
    for more in ["--delta", "2"], ["--homogeneous", "--lam", "0,0,0"]:
        assert main(["exact", "z1 z3", *more]) == 2 and "--homogeneous" in capsys.readouterr().err
