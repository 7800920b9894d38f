"""The Fermi sea of rapidities u from −B to B. With S(u) = [iu]/i, g = 2(Δ + 1) and κ = η/sinh η, let

    (K f)(u) = (κ/2π) ∫ dv f(v) 2Δ/(1 + S(u − v)²),     (1 + K) Z = 1,     (1 + K) R = g/(2(1 + g S²)).

Z is the dressed charge, κR/π the density of the spins that are down, and hZ − R the dressed energy. That vanishes at
the edge B, which gives the field. The integrals are Gauss–Legendre sums over the positive nodes, as all is even in u.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from flint import arb, arb_mat

from heisenrho.runtime.numbers.balls import ball_of
from heisenrho.runtime.states.anisotropic.brackets import Brackets
from heisenrho.runtime.states.anisotropic.delta import eta_size
from heisenrho.runtime.states.sea.rule import Rule, corrections, gauss_rule


class Sea(NamedTuple):
    edge: Any
    field: Any
    magnetisation: Any
    field_slope: Any  # this and the next in the edge
    magnetisation_slope: Any
    energy: Any  # of a site, with the field's term


class Arithmetic(NamedTuple):
    """Float64 or balls, at one Δ."""

    number: Callable[[Fraction], Any]
    pi: Any
    kappa: Any
    on_axis: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]  # S(u) and C(u) = cos ηu
    gauss_rule: Callable[[int], tuple[np.ndarray, np.ndarray]]  # the positive half of so many nodes, and their weights
    solve: Callable[[np.ndarray, np.ndarray], np.ndarray]


@lru_cache(256)
def _rule_in_floats(nodes: int) -> tuple[np.ndarray, np.ndarray]:
    places, weights = gauss_rule(nodes, 64)
    return places.astype(float), weights.astype(float)


def in_floats(delta: Fraction) -> Arithmetic:
    eta, (sine, cosine) = eta_size(delta), (np.sin, np.cos) if delta > 1 else (np.sinh, np.cosh)
    size = math.sqrt(abs(delta * delta - 1)) or eta

    def on_axis(u: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return sine(eta * u) / size, cosine(eta * u)

    return Arithmetic(float, math.pi, eta / size, on_axis, _rule_in_floats, np.linalg.solve)


def on_balls(delta: Fraction, bits: int) -> Arithmetic:
    """To be made and used at that working precision."""
    brackets = Brackets(delta)

    def solve(matrix: np.ndarray, sides: np.ndarray) -> np.ndarray:
        return np.array(arb_mat(matrix.tolist()).solve(arb_mat(sides.tolist()), algorithm="approx").tolist())

    kappa = arb(1) if delta == 1 else (brackets.eta / brackets.sinh_eta).real
    on_axis = np.frompyfunc(brackets.on_axis, 1, 2)
    return Arithmetic(ball_of, arb.pi(), kappa, on_axis, lambda nodes: gauss_rule(nodes, bits), solve)


def sea_with_edge(arithmetic: Arithmetic, exact_delta: Fraction, edge: Any, rule: Rule) -> Sea:
    number, pi, kappa, on_axis, gauss, solve = arithmetic
    delta, g, (places, weights) = number(exact_delta), number(2 * (exact_delta + 1)), gauss(rule.nodes)
    u, weights = edge * np.append(places, 1), edge * weights * kappa / (2 * pi)  # the last u is the edge itself

    sinh, cosh = on_axis(np.array([u[:, None] - u[:-1], u[:, None] + u[:-1]]))
    inverse = 1 / (1 + sinh * sinh)
    kernel = inverse.sum(axis=0) * (2 * delta * weights)
    if rule.is_corrected:  # seen from the edge, the poles need no correction
        kernel[:-1] += corrections(rule, exact_delta, arb(edge), type(delta))[0].sum(axis=0) * weights
    own_sinh, own_cosh = on_axis(u)
    bare = g / (2 * (1 + g * own_sinh * own_sinh))
    sides = np.column_stack([0 * bare + 1, bare])
    inside = solve(np.eye(len(weights), dtype=int) + kernel[:-1], sides[:-1])
    (charges, responses), (edge_charge, edge_response) = inside.T, sides[-1] - kernel[-1] @ inside

    field, densities = edge_response / edge_charge, 4 * weights * responses
    kernel_slope = (sinh[:, -1] * cosh[:, -1] * inverse[:, -1] ** 2).sum(axis=0) * (-4 * delta * weights)
    bare_slope = 4 * own_sinh[-1] * own_cosh[-1] * bare[-1] ** 2
    energy_slope = kappa * (bare_slope - kernel_slope @ (field * charges - responses))
    return Sea(
        edge,
        field,
        magnetisation=0.5 - densities.sum(),
        field_slope=-energy_slope / edge_charge,
        magnetisation_slope=-2 * kappa / pi * edge_response * edge_charge,
        energy=delta / 4 - field / 2 + densities @ (field - bare[:-1]),
    )
