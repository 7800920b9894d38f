"""The product's ball tier as a reference for its other tiers. test_accuracy.py checks it against outside points."""

from contextlib import contextmanager
from dataclasses import dataclass
from unittest import mock

import numpy as np
from support import module, scaled_error

import heisenrho as hr
from heisenrho.runtime.evaluation import leftovers
from heisenrho.runtime.numbers.balls import Exact
from heisenrho.runtime.tiers.enclosure import enclose
from heisenrho.states.base import State
from heisenrho.states.rows import StateRows


def by_balls(lam, state=None, bits=80, **delta):
    state = state or hr.Ground(**delta)
    evaluator = module(lam.shape[-1], "xxz" if delta else state._rows.family.name).EVALUATOR
    omega = evaluator.omega_with(delta) if delta else state._rows.omega_forms(evaluator)
    exact = ([Exact.of(complex(value)) for value in point] for point in lam)
    enclosures = [enclose(evaluator.circuit, omega, point, bits) for point in exact]
    components = np.array([[complex(ball.mid()) for ball in point] for point in enclosures])
    rho, weights = np.zeros((len(lam), *[2**evaluator.sites] * 2), complex), evaluator.basis.support_entries.T
    rho[:, *evaluator.basis.support] = components.real @ weights + 1j * (components.imag @ weights)
    return rho


@contextmanager
def left_to_balls():
    """A list of the points that no compiled tier takes meanwhile."""
    points, on_balls = [], leftovers.components_on_balls

    def noted(circuit, omega, lam):
        points.append(lam)
        return on_balls(circuit, omega, lam)

    with mock.patch.object(leftovers, "components_on_balls", noted):
        yield points


def check_against_balls(lam, tolerances=(1e-14, 1e-12, 1e-8, 1e-4), *, least_compiled=0.9, **delta):
    """A point that goes to balls is only compared with itself, so compiled code must take this share of them.

    Returns the share that it took.
    """
    expected = by_balls(lam, **delta)
    with left_to_balls() as left:
        for tol in tolerances:
            errors = scaled_error(hr.density_matrix(lam, tol=tol, state=hr.Ground(**delta)), expected)
            assert errors.max() <= tol, (tol, delta, lam[errors.argmax()].tolist())
    compiled = 1 - len(left) / (len(lam) * len(tolerances))
    assert compiled >= least_compiled, f"compiled code took only {compiled:.0%} of the points"
    return compiled


@dataclass(frozen=True)
class _WithOmega(StateRows):
    forms: object

    def omega_forms(self, module):
        return self.forms(module.omega)


class WithOmega(State):
    """`forms` makes the state's ω from the ground state's."""

    def __init__(self, forms):
        super().__init__(_WithOmega(forms))
