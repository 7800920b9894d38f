"""The results of `hr.precise` carry their digits, whatever precision mpmath and flint are set to."""

import copy
import operator
import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import flint
import mpmath
import numpy as np
import pytest
import sympy

import heisenrho as hr

MP = mpmath.MPContext()
MP.dps = 80
BOND = MP.mpf(1) / 4 - MP.ln2
OPERATIONS = [operator.add, operator.sub, operator.mul, operator.truediv, operator.pow]


def results(digits=30):
    """A real and a complex one, each with its true value."""
    real, complex_ = (hr.precise.expect(text, digits=digits) for text in ("S1.S2", "(1 + 3i)*S1.S2"))
    return [(real, BOND), (complex_, MP.mpc(1, 3) * BOND)]


def assert_digits(found, expected, digits=30):
    """Of the value and of its text, but for the last."""
    for value in (MP.convert(found), MP.convert(str(found).replace(" ", ""))):
        assert abs(value - expected) <= MP.mpf(10) ** (1 - digits) * abs(expected)


@pytest.mark.parametrize(
    "unary",
    [operator.neg, operator.pos, abs, lambda x: x.real, lambda x: x.imag, lambda x: x.conjugate()],
)
def test_unary_operations(unary):
    for result, true in results():
        assert_digits(unary(result), unary(true))
        assert isinstance(unary(result), mpmath.mpc if hasattr(unary(true), "_mpc_") else mpmath.mpf)


@pytest.mark.parametrize("other", [3, 0.7, 0.5 - 2j, np.float64(0.7), np.int32(3), np.complex128(2j)], ids=repr)
def test_binary_operations(other):
    for result, true in results():
        for operation in OPERATIONS:
            assert_digits(operation(result, other), operation(true, MP.convert(other)))
            assert_digits(operation(other, result), operation(MP.convert(other), true))


def test_with_each_other_with_fractions_and_with_mpmath():
    (p, _), (z, true) = results()
    assert_digits(p * z - z / p, BOND * true - true / BOND)
    assert_digits(Fraction(1, 3) - p * Fraction(1, 7), MP.mpf(1) / 3 - BOND / 7)
    assert_digits(mpmath.mpf(3) / p * mpmath.pi * mpmath.j, 3j / BOND * MP.pi)
    assert_digits(mpmath.mpc(1, 2) - z + mpmath.mpf(3), 4 + 2j - true)
    assert_digits(p % 0.25, BOND % 0.25)
    assert {p: 1}[+p] == 1 and p < p + 1e-25 and p != "text" and abs(mpmath.exp(p) - MP.exp(BOND)) < 1e-15
    # Here mpmath computes, and the result must not claim more digits than it has.
    for rounded, expected in ((mpmath.mpf(3) * z, 3 * true), (mpmath.pi * p, MP.pi * BOND)):
        assert_digits(rounded, expected, 15)
        assert len(str(rounded.real)) < 20


def test_with_sympy():
    (p, _), (z, true) = results()
    x, third = sympy.Symbol("x"), sympy.Rational(1, 3)
    for found in (p * third, third * p, (x * p).subs(x, third), (p * x).subs(x, third), sympy.im(z) / 9):
        assert_digits(found, BOND / 3)
    assert_digits(sympy.re(z), true.real)


def test_arrays():
    rho, p = hr.precise.density_matrix(n=2), results()[0][0]
    assert_digits(np.trace(rho @ rho), MP.mpf(1) / 4 + 4 * BOND**2 / 3)
    assert_digits((p * np.arange(4)).sum(), 6 * BOND)
    assert_digits(np.sqrt(np.abs([p, p])).mean(), MP.sqrt(-BOND))


def test_mpmaths_precision_counts_where_it_is_higher():
    p = results()[0][0]
    with mpmath.workdps(70):
        shifted = p + 10**30
    assert_digits(shifted - 10**30, BOND)
    with mpmath.workdps(5):
        assert_digits(3 * p, 3 * BOND)


def test_text():
    (p, _), (z, _) = results()
    assert str(p) == f"{p}" == "-0.443147180559945309417232121458" and repr(p) == f"mpf('{p}')"
    assert str(z) == f"{z}" == f"({p} - 1.32944154167983592825169636437j)"
    assert repr(z) == f"mpc(real='{p}', imag='-1.32944154167983592825169636437')"
    assert [f"{p:.22f}", f"{p:>10.2e}", f"{p:f}"] == ["-0.4431471805599453094172", "  -4.43e-1", str(p)]
    assert [f"{-z:.20f}", f"{z:*<14.2f}"] == ["0.44314718055994530942+1.32944154167983592825j", "-0.44-1.33j***"]
    for digits in (1, 5, 16, 60):
        assert str(results(digits)[0][0]) == MP.nstr(BOND, digits)


def test_pickles_and_input():
    for result, true in results():
        again = pickle.loads(pickle.dumps(result))
        assert again == result == copy.copy(result) == copy.deepcopy(result)
        assert_digits(-again, -true)
        assert_digits(hr.precise.generating_function(result, n=1), (1 + true) / 2)
        assert hr.omega(result) == hr.omega(complex(true) if true.imag else float(true))
    p = results()[0][0]
    assert_digits(hr.precise.expect("z1", state=hr.Ground(p, magnetisation=-p), digits=30), -BOND)


def test_threads_and_no_global_precision(monkeypatch):
    (short, _), (long, _) = results(20)[0], results(70)[0]
    for name in ("prec", "dps"):
        inherited = getattr(type(mpmath.mp), name)

        def refusing(context, value, inherited=inherited):
            assert context is not mpmath.mp
            inherited.fset(context, value)

        monkeypatch.setattr(type(mpmath.mp), name, property(inherited.fget, refusing))
    with ThreadPoolExecutor(4) as pool:
        for found in list(pool.map(lambda p: 1 / p, [short, long] * 200))[1::2]:
            assert_digits(found, 1 / BOND, 70)


def test_the_susceptibility_does_not_depend_on_flints_precision(monkeypatch):
    """That of free fermions, so near to saturation that the sea is solved on balls."""
    monkeypatch.setattr(flint.ctx, "prec", 8)
    field = 1 - 2**-20
    found = hr.thermodynamics(hr.Ground(0, field)).susceptibility
    assert found == pytest.approx(1 / (np.pi * np.sqrt(1 - field**2)), abs=0, rel=1e-12)
