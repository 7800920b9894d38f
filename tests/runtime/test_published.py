"""The compiled code against the paper's formulas and decimals."""

from itertools import combinations

import mpmath
import numpy as np
import pytest
import sympy
from support import PUBLISHED, assert_close, mp_omega, product_matrix

import heisenrho as hr


@pytest.mark.parametrize("lam", [[0.31, -0.2, 0.55], [0.3j, 1.4j, -0.8j], [0.3 + 1j, 2.5, -0.1j], [1e-9, 0, -3e-9]])
@pytest.mark.parametrize("entry", PUBLISHED["inhomogeneous_elements"], ids=lambda e: e["upper"] + e["lower"])
def test_inhomogeneous_elements(entry, lam):
    with mpmath.workdps(60):
        values = {f"l{k}": mpmath.mpmathify(value) for k, value in enumerate(lam, start=1)}
        values |= {f"w{i}{j}": mp_omega(values[f"l{i}"] - values[f"l{j}"]) for i, j in combinations((1, 2, 3), 2)}
        expected = complex(
            sympy.lambdify(sympy.symbols(list(values)), sympy.sympify(entry["exact"]), "mpmath")(*values.values())
        )
    assert hr.element(entry["upper"], entry["lower"], lam) == pytest.approx(expected, abs=1e-12, rel=0)


@pytest.mark.parametrize("lam", [np.zeros(6), 1e-15j * np.arange(6)], ids=["homogeneous", "nearly"])
def test_the_37_correlators(lam):
    rho, entries = hr.density_matrix(lam), PUBLISHED["spin_correlators"]
    found = [np.trace(rho @ product_matrix(entry["operator"], 6)) for entry in entries]
    assert len(entries) == 37
    assert_close(found, [float(entry["decimal"]) for entry in entries], rtol=0, atol=2e-14)
