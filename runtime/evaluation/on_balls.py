"""A batch's way to tier 4: what a point costs there, why it has to go, and its components as floats."""

import numpy as np

from heisenrho.runtime.circuit.circuit import Circuit
from heisenrho.runtime.states.forms import ON_AXIS, StateOmega

BALL_BITS = 64
# Rough times, on which no accuracy depends.
SECONDS_A_POINT, SECONDS_A_PRODUCT = 5e-4, 1.4e-6
FAR_APART = 1e6


def is_in_tables(omega: StateOmega, lam: np.ndarray) -> np.ndarray:
    """For each point: the module has the components of the homogeneous ground state."""
    return (lam == lam[..., :1]).all(axis=-1) & (omega.series is not None)


def seconds_on_balls(circuit: Circuit, omega: StateOmega, lam: np.ndarray) -> float:
    """For all these rows of λ."""
    runs = circuit.family.runs_on_balls(lam[~is_in_tables(omega, lam)])
    return SECONDS_A_POINT * len(lam) + SECONDS_A_PRODUCT * circuit.wiring.products * float(runs)


def why_balls(omega: StateOmega, lam: np.ndarray) -> str:
    """In words, for a point that no compiled tier could vouch for."""
    if omega.lanes is None:
        return "this state's ω has no compiled form"
    if omega.lanes.domain == ON_AXIS and lam.real.any():
        return "this state's ω is compiled for imaginary λ only"
    if max(np.ptp(lam.real / 2), np.ptp(lam.imag / 2)) > FAR_APART:
        return "its λ are too far apart for the compiled arithmetic"
    if omega.lanes.reach:
        return "a pole or a cut of ω is too near, or the terms of ρ cancel too much for this tol"
    if np.ptp(lam.real) > 1:
        return "a pole is near, while other λ are nearly equal or differ by nearly 1"
    return "the terms of ρ cancel too much for this tol"


def components_on_balls(circuit: Circuit, omega: StateOmega, lam: np.ndarray) -> np.ndarray | None:
    """Of one point; None on a pole."""
    # flint takes a while to import, and is rarely needed.
    from heisenrho.runtime.numbers.balls import Exact
    from heisenrho.runtime.tiers.enclosure import enclose

    as_it_is = omega._replace(refined=None)  # the batch has chosen one that is correct to its tolerance
    balls = enclose(circuit, as_it_is, [Exact.of(value) for value in lam.tolist()], BALL_BITS)
    return None if balls is None else np.array([complex(ball.mid()) for ball in balls])
