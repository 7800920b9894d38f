"""The proof that a function is analytic on a disc, against mpmath's values."""

import mpmath
import numpy as np
import pytest
from flint import acb, arb

from heisenrho.generator.emit.ball_code import METHODS
from heisenrho.runtime.numbers.germs import MayHaveCut, MayHavePole, germ_of

IN_MPMATH = {"lgamma": "loggamma"}


def bound(function, centre, radius):
    return germ_of(function, [(acb(centre), 1)], arb(radius)).bound()


@pytest.mark.parametrize("name", [*METHODS.values(), "digamma"])
def test_each_function_of_a_module_is_enclosed(name):
    rng, proved = np.random.default_rng(0), 0
    for centre, radius in zip(rng.uniform(-3, 3, 80).view(complex), 10 ** rng.uniform(-3, 0, 40)):
        try:
            ball = bound(lambda x: getattr(x, name)(), centre, radius)
        except (MayHaveCut, MayHavePole):
            continue
        proved += 1
        for z in centre + radius * np.exp(2j * np.pi * rng.random(4)):
            assert ball.contains(acb(complex(getattr(mpmath, IN_MPMATH.get(name, name))(z)))), (centre, radius)
    assert proved >= 20


@pytest.mark.parametrize(
    ("function", "centre", "value"),
    [
        (lambda x: x / x.sinh(), 0, 1),
        (lambda x: (1 - x.cos()) / x**2, 0, 0.5),
        (lambda x: (1 / x - x.cot()) / x, 0, 1 / 3),
        (lambda x: (x**2 - 1) * ((1 - x) / 2).digamma(), 1, 4),
        (lambda x: (x + 2) ** 2 * x.polygamma(1), -2, 1),
        (lambda x: (x + 2) * x.gamma(), -2, 0.5),
    ],
)
def test_a_removable_singularity_at_the_centre_is_seen_through(function, centre, value):
    ball = bound(function, centre, 1e-3)
    assert ball.contains(acb(value)) and ball.rad() < 0.1


@pytest.mark.parametrize(
    ("function", "centre", "error"),
    [
        (lambda x: 1 / (1 + (100 * x) ** 16), 0, MayHavePole),
        (lambda x: x / x.sinh() ** 2, 0, MayHavePole),
        (lambda x: x.digamma(), -3.05, MayHavePole),
        (lambda x: x.zeta(), 1.05, MayHavePole),
        (lambda x: (1 / x).exp(), 0, MayHavePole),
        (lambda x: (1 + x**2) ** acb(0.5), 2j, MayHaveCut),
        (lambda x: x.lgamma(), -0.5, MayHaveCut),
        (lambda x: x.acosh(), -2, MayHaveCut),
        *((lambda x, name=name: getattr(x, name)(), 2, MayHaveCut) for name in ("asin", "acos", "atanh")),
        *((lambda x, name=name: getattr(x, name)(), -2j, MayHaveCut) for name in ("asinh", "atan")),
    ],
)
def test_poles_and_cuts_are_found(function, centre, error):
    with pytest.raises(error):
        bound(function, centre, 0.1)
