"""The product's ball tier as a reference for its other tiers. test_accuracy.py checks it against outside points."""

from dataclasses import dataclass

import numpy as np
from support import module, scaled_error

import heisenrho as hr
from heisenrho.runtime.numbers.balls import Exact
from heisenrho.runtime.tiers.context import as_parts
from heisenrho.runtime.tiers.dispatch import DISPATCH
from heisenrho.runtime.tiers.enclosure import enclose
from heisenrho.runtime.tiers.taken import Tier, tiers_taken
from heisenrho.states.base import State
from heisenrho.states.rows import StateRows


def by_balls(lam, state=None, bits=80, **delta):
    state = state or hr.Ground(**delta)
    evaluator = module(lam.shape[-1], "xxz" if delta else state._rows.family.name).EVALUATOR
    omega = evaluator.omega_with(delta) if delta else state._rows.omega_forms(evaluator)
    exact = ([Exact.of(complex(value)) for value in point] for point in lam)
    enclosures = [enclose(evaluator.circuit, omega, point, bits) for point in exact]
    return _matrices(evaluator, np.array([[complex(ball.mid()) for ball in point] for point in enclosures]))


def _matrices(evaluator, components):
    rho, weights = np.zeros((len(components), *[2**evaluator.sites] * 2), complex), evaluator.basis.support_entries.T
    rho[:, *evaluator.basis.support] = components.real @ weights + 1j * (components.imag @ weights)
    return rho


def without_balls(lam, state, tol):
    """ρ from the compiled tiers alone, and the tier of each point. No time is spent on those that are left to balls."""
    evaluator = module(lam.shape[1], state._rows.family.name).EVALUATOR
    omega = state._rows.omega_forms(evaluator).correct_to(-np.log2(tol))
    components, (status, tiers) = np.zeros((len(lam), evaluator.circuit.size), complex), np.zeros((2, len(lam)), "u1")
    if context := evaluator.contexts.in_state(evaluator.contexts.whole, omega):
        DISPATCH(context.address, lam, tol, as_parts(components), status, tiers)
    components[tiers == Tier.BALLS] = 0
    return _matrices(evaluator, components), tiers


def compiled(lam=None, **keywords):
    """`hr.density_matrix`, which must leave no point to balls."""
    with tiers_taken() as taken:
        rho = hr.density_matrix(lam, **keywords)
    assert taken.share(Tier.BALLS) == 0, (lam, keywords)
    return rho


def check_against_balls(cases, tolerances=(1e-14, 1e-12, 1e-8, 1e-4), *, least_compiled):
    """For each state and its λ. Balls only agree with themselves, so at each `tol` other tiers must take this share."""
    references = [(state, np.atleast_2d(lam), by_balls(np.atleast_2d(lam), state, bits=56)) for state, lam in cases]
    for tol in tolerances:
        with tiers_taken() as taken:
            for state, lam, expected in references:
                errors = scaled_error(hr.density_matrix(lam, tol=tol, state=state), expected)
                assert errors.max() <= tol, (tol, state, lam[errors.argmax()].tolist())
        share = 1 - taken.share(Tier.BALLS)
        assert share >= least_compiled, f"compiled code took only {share:.0%} of the points at tol={tol}"


@dataclass(frozen=True)
class _WithOmega(StateRows):
    forms: object

    def omega_forms(self, module):
        return self.forms(module.omega)


class WithOmega(State):
    """`forms` makes the state's ω from the ground state's."""

    def __init__(self, forms):
        super().__init__(_WithOmega(forms))
