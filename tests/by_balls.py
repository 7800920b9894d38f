"""The product's ball tier as a reference for its other tiers. test_accuracy.py checks it against outside points."""

import numpy as np
from support import module

from heisenrho.runtime.tiers import balls


def by_balls(lam):
    evaluator = module(lam.shape[-1]).EVALUATOR
    exact = ([balls.Exact.of(complex(value)) for value in point] for point in lam)
    enclosures = [balls.enclose(evaluator.circuit, evaluator.omega.ball, point, 80) for point in exact]
    components = np.array([[complex(ball.mid()) for ball in point] for point in enclosures])
    return np.tensordot(components, evaluator.basis.matrices(), 1)
