"""Users' formulas files, each with the same ω in mpmath."""

from typing import NamedTuple

import mpmath as mp
import numpy as np
from support import adversarial_points, mp_omega

import heisenrho as hr

HEADER = "from sympy import *\n"


class Case(NamedTuple):
    text: str
    omega: object  # of two λ
    parameters: dict = {}  # noqa: RUF012


def of_difference(formula, function, **parameters):
    return Case(f"def omega(x):\n    return {formula}\n", lambda a, b: function(a - b), parameters)


def of_two(formula, function, **parameters):
    return Case(f"def omega(a, b):\n    return {formula}\n", function, parameters)


CASES = {
    # 0 · ∞ at x = ±1
    "digamma": of_difference(
        "Rational(1, 2) + (x**2 - 1) / 2 * sum(digamma(1 + s / 2) - digamma((1 + s) / 2) for s in (x, -x))", mp_omega
    ),
    "parameter": of_difference(
        "-Symbol('g') * cos(x / 3) / (5 - x**2)", lambda x: -2.5 * mp.cos(x / 3) / (5 - x**2), g=2.5
    ),
    "poles": of_difference(
        "1 / (16 * x**2 + 1) - 1 / (9 * x**2 - 1)", lambda x: 1 / (16 * x**2 + 1) - 1 / (9 * x**2 - 1)
    ),
    "removable": of_difference("-x / sinh(x)", lambda x: -x / mp.sinh(x)),
    "cut": of_difference("log(4 - x**2) / (3 - x**2)", lambda x: mp.log(4 - x**2) / (3 - x**2)),
    "gamma": of_difference(
        "gamma(3 + x / 2) * gamma(3 - x / 2) / (7 + x**4)",
        lambda x: mp.gamma(3 + x / 2) * mp.gamma(3 - x / 2) / (7 + x**4),
    ),
    "constant": of_difference("-Rational(3, 2)", lambda x: mp.mpf(-1.5)),
    "complex": of_difference("I / (2 + I - x**2)", lambda x: 1j / (2 + 1j - x**2)),
    "rational pair": of_two(
        "(a * b - Symbol('h')) / ((2 - a**2) * (2 - b**2))", lambda a, b: (a * b - 1) / ((2 - a**2) * (2 - b**2)), h=1
    ),
    "other pair": of_two("-1 / (cos(a) * cos(b))", lambda a, b: -1 / (mp.cos(a) * mp.cos(b))),
}
SIX_SITE_CASES = ["parameter", "poles", "removable", "complex", "rational pair"]


def hard_points(n, count, seed):
    """Without the far ones, at which some of these ω overflow; and with equal λ, and λ beside the poles of each ω."""
    lam = adversarial_points(n, 3 * count, seed)
    lam = lam[np.abs(lam).max(axis=1) < 100][:count]
    beside = [pole * (1 + gap) for pole in (0.25j, 1 / 3, 5**0.5, 2**0.5, np.pi * 1j) for gap in (1e-2, 1e-5, -1e-11)]
    return np.array([*lam, [0] * n, [0.3j] * n, *([x] + [0] * (n - 1) for x in beside)])


def written(text, folder, name="mine"):
    path = folder / f"{name}.py"
    path.write_text(HEADER + text, "utf-8")
    return path


def state_of(name, sites, folder):
    hr.generate(written(CASES[name].text, folder), sites=sites, verify=False)
    return hr.load(folder / "mine", **CASES[name].parameters)
