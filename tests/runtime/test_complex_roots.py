"""The continuation and the refinement on equations with known solutions, and the checks of the Trotter chain."""

from fractions import Fraction

import numpy as np
import pytest
from flint import acb, arb
from support import assert_close

import heisenrho as hr
from heisenrho.runtime.numbers.balls import Exact, working_precision
from heisenrho.runtime.states.bethe.continuation import Corrected, follow_ways
from heisenrho.runtime.states.bethe.refinement import Refinement
from heisenrho.runtime.states.infinite.omega import infinite_omega
from heisenrho.runtime.states.infinite.regimes import States
from heisenrho.runtime.states.trotter import leading
from heisenrho.runtime.states.trotter.chain import Chain
from heisenrho.runtime.states.trotter.thermal import trotter_state
from heisenrho.runtime.support.status import Unsolved

slow = pytest.mark.slow


def test_each_way_has_its_own_strides_and_a_lost_one_is_reported():
    """The two square roots of exp(i·angle·share). The last way is barred beyond its middle."""
    angles, visits = np.array([0.1, 2 * np.pi, 30, 1]), np.zeros(4, int)

    def correct(rows, shares, guesses):
        visits[rows] += 1
        x = guesses
        for _ in range(6):
            x = (x + np.exp(1j * angles[rows] * shares)[:, None] / x) / 2
        moves = np.abs(x - guesses).max(axis=1)
        return Corrected(x, (moves < 0.1) & ((rows < 3) | (shares < 0.5)), moves < 0.03)

    ends, is_lost = follow_ways(correct, np.tile([1 + 0j, -1], (4, 1)), 0.05)
    assert is_lost.tolist() == [False, False, False, True] and visits[0] < visits[1] < visits[2]
    assert_close(ends[:3], np.exp(0.5j * angles[:3, None]) * [1, -1], atol=1e-14, rtol=0)


@pytest.mark.parametrize(("ball", "jacobian_type"), [(arb, float), (acb, complex), (acb, object)])
def test_refinement_goes_far_below_the_range_of_floats(ball, jacobian_type):
    def linearised(unknowns):
        x, y = unknowns
        return np.array([x * x - 2, x * y - 1]), np.array([[2 * x, ball(0)], [y, x]]).astype(jacobian_type)

    x, y = Refinement(linearised, np.array([ball(1.4), ball(0.7)]), spare_bits=16).to(3000)
    with working_precision(3100):
        assert abs(x - arb(2).sqrt()) + abs(y - arb(0.5).sqrt()) < arb(2) ** -3000


@pytest.mark.parametrize("start", [0, 1])
def test_a_double_root_is_refused(start):
    with pytest.raises(Unsolved, match="could not be refined"):
        Refinement(lambda x: (x * x, np.diag(2 * x.astype(float))), np.array([arb(start)]), spare_bits=16).to(100)


def test_a_state_that_is_not_the_leading_one_is_refused(monkeypatch):
    """At Δ = 0, moving the outermost root through infinity leaves the Bethe equations solved."""
    chain, cooled = Chain(Fraction(0), Fraction(3, 10), Fraction(1, 2)), leading._cooled

    def mirrored(chain, count):
        x = cooled(chain, count)
        return np.where(np.abs(x) > np.abs(x).max() - 1e-9, -1 / x, x)

    assert len(leading.leading_roots(chain, 30))
    monkeypatch.setattr(leading, "_cooled", mirrored)
    with pytest.raises(Unsolved, match="could not be confirmed"):
        leading.leading_roots(chain, 30)


def test_too_few_trotter_steps_are_noticed(monkeypatch):
    monkeypatch.setattr(leading, "steps_needed", lambda *arguments: 2)
    with pytest.raises(Unsolved, match="could not be confirmed"):
        trotter_state(Chain(*map(Fraction, (0.3, 0.2, 0.0517))), 56)


@slow
def test_a_field_whose_boltzmann_factor_is_no_float():
    """At Δ = 0 a spin is down with the chance exp(−h/T) I_0(1/T), less terms in the square of that."""
    omega = infinite_omega(States(Fraction(0), Fraction(750_000), Fraction(1000)), sites=1, bits=1140)
    with working_precision(1500):
        down = (1 - omega.on_balls(Fraction(0), 1140)([Exact.of(0j)])(0).mid()) / 2
        assert abs(down / (arb(-750).exp() * (arb(1) / 1000).bessel_i(0)) - 1) < 1e-14


@pytest.mark.parametrize("temperature", [0.03, pytest.param(0.005, marks=slow)])
def test_the_cold_heisenberg_ferromagnet(temperature):
    """Free magnons give the first term of the free energy, and their interaction the second."""
    series = -0.25 - 2.612375348685488 / np.sqrt(2 * np.pi) * temperature**1.5 + temperature**2
    found = hr.thermodynamics(hr.Thermal(temperature, -1))
    assert_close(found.free_energy, series, atol=1.5 * temperature**2.5, rtol=0)


@pytest.mark.parametrize(("temperature", "field"), [(0.05, 0.1), pytest.param(0.005, 0.02, marks=slow)])
def test_the_cold_ferromagnet_in_a_field(temperature, field):
    state = hr.Thermal(temperature, -1, field)
    z, xx, zz = map(float, hr.precise.expect(["z1", "x1 x2", "z1 z2"], state=state, digits=12))
    found = hr.thermodynamics(state)
    assert_close([z, 2 * xx - zz - field * z], [found.magnetisation, found.energy], atol=1e-12, rtol=0)
