"""The published formula, as other tools would evaluate it."""

from collections.abc import Callable
from functools import cache
from itertools import combinations

import numpy as np
import symengine
import sympy
from flint import fmpq_mpoly_ctx
from scipy.special import digamma

from heisenrho.generator.algebra.matchings import denominator_factors, matchings
from heisenrho.generator.algebra.polynomials import to_sympy
from heisenrho.generator.algebra.su2 import paths
from heisenrho.generator.derive.numerators import numerators
from heisenrho.generator.formula_files import imported_formulas

MODEL = imported_formulas().model


def naive_omega(x: np.ndarray) -> np.ndarray:
    def beta(z: np.ndarray) -> np.ndarray:
        return (digamma((z + 1) / 2) - digamma(z / 2)) / 2

    return 0.5 + (x * x - 1) * (beta(1 + x) + beta(1 - x))


def inputs(lam: np.ndarray) -> list[np.ndarray]:
    """The differences to the last site, then ω for each pair."""
    columns = list(lam.T)
    return [value - columns[-1] for value in columns[:-1]] + [naive_omega(a - b) for a, b in combinations(columns, 2)]


@cache
def formulas(sites: int) -> tuple[list[sympy.Symbol], list[sympy.Expr]]:
    """Every component as Σ Q/D · ∏ω, in the symbols of `inputs`."""
    ring = fmpq_mpoly_ctx.get([f"d{k}" for k in range(1, sites)])
    differences = [*sympy.symbols(ring.names()), 0]
    omegas = {pair: sympy.Symbol("w{}{}".format(*pair)) for pair in combinations(range(1, sites + 1), 2)}
    totals = dict.fromkeys(paths(sites), sympy.Integer(0))
    for matching in matchings(sites):
        poles = (differences[a - 1] - differences[b - 1] for a, b in denominator_factors(matching, sites))
        weight = sympy.Mul(*(omegas[pair] for pair in matching)) / sympy.Mul(*poles)
        for path, numerator in numerators(MODEL, matching, [*ring.gens(), ring.constant(0)]).items():
            totals[path] += weight * to_sympy(numerator)
    return [*differences[:-1], *omegas.values()], list(totals.values())


@cache
def lambdified(sites: int) -> Callable[[np.ndarray], np.ndarray]:
    """From λ to the components, by sympy's `lambdify` and scipy's digamma."""
    function = sympy.lambdify(*formulas(sites), "numpy", cse=True, docstring_limit=0)
    return lambda lam: np.stack(np.broadcast_arrays(*function(*inputs(lam))), axis=-1)


def by_symengine(sites: int) -> Callable[[np.ndarray], np.ndarray]:
    """From rows of real `inputs` to the components, by symengine's LLVM back end."""
    return symengine.Lambdify(*formulas(sites), backend="llvm", cse=True)
