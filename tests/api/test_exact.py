"""`hr.exact`, against the paper as polynomials, and against the other two precisions."""

import pickle

import mpmath
import numpy as np
import pytest
import sympy
from support import PUBLISHED, assert_close, reference_points
from sympy.parsing.mathematica import parse_mathematica

import heisenrho as hr
from heisenrho import exact, ops

LAM = sympy.symbols("l1:7")
NAMES = {f"za{s}": exact.za(s) for s in (1, 3, 5, 7, 9)}
NAMES |= {f"w{i}{j}": exact.omega(LAM[i - 1] - LAM[j - 1]) for i, j in ((1, 2), (1, 3), (2, 3))}
ASYMMETRIC = ["x1 y2 z3", "p1 u2 m4", "m1 p2 z3 + 1/3 z1 z2", "i*x1 y3 z4 + d2 d3"]


def is_published(ours, text):
    return sympy.expand(sympy.numer(sympy.together(ours - sympy.sympify(text, locals=NAMES)))) == 0


def test_the_37_correlators_and_17_relations():
    assert [is_published(exact.expect(e["operator"]), e["exact"]) for e in PUBLISHED["spin_correlators"]] == [True] * 37
    for entry in PUBLISHED["relations"]:
        assert exact.expect(entry["lhs"]) == exact.expect(
            sum(t["coefficient"] * ops.parse(t["operator"]) for t in entry["rhs"])
        )


def test_the_17_named_quantities():
    limit = exact.expect("S1.S2") ** 2
    ours = {
        "ground_state_energy": lambda entry: exact.expect(ops.dot(1, 2)),
        "vector_chiral": lambda entry: exact.expect(ops.vector_chirality(entry["j"])),
        "scalar_chiral": lambda entry: exact.expect(ops.scalar_chirality()),
        "green_function": lambda entry: exact.expect(ops.green(entry["n"])),
        "dimer_limit": lambda entry: limit,
        "dimer_connected": lambda entry: exact.expect(ops.dimer(entry["n"])) - limit,
        "antiferromagnetic_string": lambda entry: exact.expect(ops.neel(entry["n"])),
    }
    assert [is_published(ours[entry["name"]](entry), entry["exact"]) for entry in PUBLISHED["named"]] == [True] * 17
    assert exact.expect("green(5)") == 0


def test_the_elements_and_their_numerators():
    for entry in PUBLISHED["homogeneous_elements"]:
        assert is_published(exact.element(entry["upper"], entry["lower"]), entry["exact"])
    for entry in PUBLISHED["inhomogeneous_elements"]:
        assert is_published(exact.element(entry["upper"], entry["lower"], LAM[: entry["n"]]), entry["exact"])
    for entry in PUBLISHED["inhomogeneous_numerators"]["Q"]:
        assert is_published(exact.numerator(entry["upper"], entry["lower"], 1, tuple(entry["sigma"])), entry["exact"])
    assert exact.numerator("+-+", "+-+", 0, (1, 2, 3)) == sympy.Rational(1, 8)


def test_the_generating_function_gives_two_point_functions_and_emptiness():
    kappa = sympy.Symbol("kappa")
    p4, p5, p6 = (exact.generating_function(kappa, n=n) for n in (4, 5, 6))
    assert sympy.expand((p6 - 2 * p5 + p4).diff(kappa, 2).subs(kappa, 1) / 2 - sympy.Rational(1, 4)) == exact.expect(
        "z1 z6"
    )
    assert p6.subs(kappa, 0) == exact.expect("emptiness(6)")
    assert float(exact.generating_function(0, n=7)) == pytest.approx(8.930906842269417e-12, rel=1e-15, abs=0)
    assert exact.expect("emptiness(7)") == exact.generating_function(0, n=7)
    assert float(exact.expect("z1 z7")) == pytest.approx(0.02444673832795891, rel=1e-15, abs=0)


@pytest.mark.parametrize(
    "lam", [["1j/3", "-1j/2", "2j", "1j/7"], ["1/3", "1/5 + 1j", "-1/2", "7/4"], [0, 1, "1/2", "1j"]]
)
def test_three_precisions_agree(lam):
    floats = [complex(sympy.sympify(str(value).replace("j", "*I"))) for value in lam]
    for operator, closed, precise, compiled in zip(
        ASYMMETRIC,
        exact.expect(ASYMMETRIC, lam),
        hr.precise.expect(ASYMMETRIC, lam, digits=40),
        hr.expect(ASYMMETRIC, floats),
    ):
        with mpmath.workdps(50):
            assert abs(closed.evalf(50) - sympy.sympify(precise)).evalf() < 1e-39, operator
        assert compiled == pytest.approx(complex(precise), rel=1e-11, abs=1e-11)


@pytest.mark.parametrize("n", [5, pytest.param(6, marks=pytest.mark.slow)])
def test_a_long_explicit_element_at_a_reference_point(n):
    # A real point keeps sympy's arithmetic quick; 120 digits outlast any cancellation between the terms.
    lam, rho, _ = (values[11] for values in reference_points(n))
    upper, lower = "+-+-+-"[:n], "-++-+" if n == 5 else "-++--+"
    element = exact.element(upper, lower, LAM[:n])
    values = {symbol: sympy.Float(value.real, 120) for symbol, value in zip(LAM, lam)}
    values |= {call: call.xreplace(values).evalf(120) for call in element.atoms(exact.omega)}
    row, column = (int(spins.replace("+", "0").replace("-", "1"), 2) for spins in (lower, upper))
    assert not lam.imag.any() and float(element.xreplace(values)) == pytest.approx(
        rho[row, column].real, abs=1e-14, rel=0
    )


def test_density_matrices():
    rho = exact.density_matrix(n=4)
    assert rho.trace() == 1
    assert_close(np.array(rho.evalf(), float), hr.density_matrix(n=4), atol=1e-15, rtol=0)
    reduced = exact.density_matrix(LAM[:4], sites=[4, 1, 2]).subs(dict(zip(LAM, [0.3j, 0.1, -0.7, 1j])))
    expected = hr.density_matrix([0.3j, 0.1, -0.7, 1j], sites=[4, 1, 2])
    assert_close(np.array(reduced.evalf(), complex), expected, atol=1e-12, rtol=0)


@pytest.mark.parametrize(("style", "read"), [("sympy", sympy.sympify), ("mathematica", parse_mathematica)])
def test_formats_for_programs_stand_on_their_own(style, read):
    def value(expression, **lam):
        expression = read(exact.format(expression, style))
        expression = expression.replace(sympy.Function("Zeta"), sympy.zeta)
        return complex(expression.replace(sympy.Function("PolyGamma"), sympy.polygamma).subs(lam).evalf(20))

    assert value(exact.expect("z1 z6")) == pytest.approx(-0.03089036664760932, abs=1e-16, rel=0)
    expected = hr.element("-++", "++-", [0.25, 0.5j, -0.5])
    assert value(exact.element("-++", "++-", LAM[:3]), l1=0.25, l2=0.5j, l3=-0.5) == pytest.approx(
        expected, abs=1e-12, rel=0
    )


def test_formats_for_people_and_the_special_functions():
    assert exact.format(exact.expect("z1 z3")) == "-4*log(2)/3 + 1/12 + 3*zeta(3)/4"
    assert r"\zeta\left(3\right)" in exact.format(exact.expect("z1 z3"), "latex")
    assert "where omega(x) = " in exact.format(exact.expect("z1 z2", LAM[:2]))
    assert sympy.latex(exact.za(3) ** 2) == r"\zeta_a(3)^{2}"
    assert (exact.omega(0), exact.omega(-1)) == (sympy.Rational(1, 2) - 2 * exact.za(1), sympy.Rational(-3, 2))
    with mpmath.workdps(60):
        assert abs(exact.za(5).evalf(55) - mpmath.altzeta(5)) < 1e-54
        assert abs(exact.omega(sympy.I / 3).evalf(55) - hr.precise.omega("1j/3", digits=55)).evalf() < 1e-53


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: exact.element("++", "++", [0, 2]), "pole"),
        (lambda: exact.element("+++", "+++", [0, 0, 3]), "sites 1 and 3 lie on a pole"),
        (lambda: exact.omega(LAM[0], -1), "order"),
        (lambda: exact.element("++", "++", LAM[0]), "n="),
        (lambda: exact.element("++", "++", ["__import__('os')", 0]), "unknown name"),
        (lambda: exact.expect("z1 z12"), "not available"),
        (lambda: exact.density_matrix(LAM), "each element"),
        (lambda: exact.numerator("+++", "+++", 1, (2, 1, 3)), "not in T"),
        (lambda: exact.numerator("+++", "+++", 2, (1, 2, 3)), "do not fit"),
        (lambda: exact.numerator("+++", "+++", 1, (1, 2)), "permutation"),
        (lambda: exact.format(exact.za(1), "fortran"), "mathematica"),
        (lambda: exact.format("za(1)"), "only sympy"),
        (lambda: exact.format(sympy.Symbol("l_1"), "mathematica"), "l_1"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_closed_forms_with_a_symbol_give_the_right_floats():
    kappa, emptiness = sympy.Symbol("kappa"), float(hr.precise.expect("emptiness(6)"))
    p6 = exact.generating_function(kappa, n=6)
    found = [
        p6.evalf().subs(kappa, 0),
        p6.evalf().coeff(kappa, 6),
        p6.expand().evalf().coeff(kappa, 6),
        p6.diff(kappa).evalf().coeff(kappa, 5) / 6,
        p6.subs(kappa, 1e-30),
        (kappa * exact.expect("emptiness(6)")).evalf() / kappa,
        *(sympy.lambdify(kappa, p6, modules)(0) for modules in (None, "math", "mpmath")),
    ]
    assert list(map(float, found)) == pytest.approx([emptiness] * len(found), rel=1e-13, abs=0)
    assert p6 == sympy.Add(*p6.args) == pickle.loads(pickle.dumps(p6)) and hash(p6) == hash(sympy.Add(*p6.args))


def test_very_close_exact_lambdas_give_the_right_float():
    assert float(exact.expect("z1 z4", [0, "1e-40", "3e-40", "7e-40"])) == pytest.approx(
        hr.expect("z1 z4"), abs=1e-15, rel=0
    )


def test_lambdify_of_an_inhomogeneous_result():
    formula, lam = exact.expect("z1 z3", LAM[:3]), np.array([[0, 0.5j, 1.3j], [0.2, -0.4, 0.9]])
    assert_close(sympy.lambdify(LAM[:3], formula)(*lam.T), hr.expect("z1 z3", lam), atol=1e-12, rtol=0)
    close = map(mpmath.mpf, (0, 1e-20, 3e-20))
    assert float(sympy.lambdify(LAM[:3], formula, "mpmath")(*close)) == pytest.approx(
        hr.expect("z1 z3"), abs=1e-15, rel=0
    )


@pytest.mark.parametrize("name", ["I", "E", "S", "lambda", "gamma", "pi", "ϵ", "a b", "x'); print('"])
def test_a_symbol_keeps_its_meaning_in_sympy_text(name):
    expression = sympy.I * exact.generating_function(sympy.Symbol(name), n=1)
    assert sympy.expand(sympy.sympify(exact.format(expression, "sympy")) - expression) == 0


def test_mathematica_text_has_its_own_floats_and_refuses_its_own_names():
    x = sympy.Symbol("x")
    assert (
        exact.format([sympy.Float("7.068e-9", 4) * x, 1e30 * sympy.re(x)], "mathematica")
        == "{7.068*^-9*x, 1.0*^30*Re[x]}"
    )
    for name in ("I", "E", "N", "Pi", "Gamma"):
        with pytest.raises(ValueError, match="meaning of its own"):
            exact.format(sympy.Symbol(name), "mathematica")
    with pytest.raises(ValueError, match="different symbols"):
        exact.format(x - sympy.Symbol("x", real=True))
