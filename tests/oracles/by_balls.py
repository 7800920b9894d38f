"""The product's ball tier as a reference for its other tiers. test_accuracy.py checks it against outside points."""

import numpy as np
from support import module, scaled_error

import heisenrho as hr
from heisenrho.runtime.numbers.balls import Exact
from heisenrho.runtime.tiers.enclosure import enclose


def by_balls(lam, **delta):
    evaluator = module(lam.shape[-1], "xxz" if delta else "rho").EVALUATOR
    exact = ([Exact.of(complex(value)) for value in point] for point in lam)
    enclosures = [enclose(evaluator.circuit, evaluator.omega_with(delta), point, 80) for point in exact]
    components = np.array([[complex(ball.mid()) for ball in point] for point in enclosures])
    rho, weights = np.zeros((len(lam), *[2**evaluator.sites] * 2), complex), evaluator.basis.support_entries.T
    rho[:, *evaluator.basis.support] = components.real @ weights + 1j * (components.imag @ weights)
    return rho


def check_against_balls(lam, tolerances=(1e-14, 1e-12, 1e-8, 1e-4), **delta):
    expected = by_balls(lam, **delta)
    for tol in tolerances:
        errors = scaled_error(hr.density_matrix(lam, tol=tol, state=hr.Ground(**delta)), expected)
        assert errors.max() <= tol, (tol, delta, lam[errors.argmax()].tolist())
