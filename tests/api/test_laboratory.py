"""`hr.Compound`, `hr.magnetocaloric`, `hr.precise.thermodynamics` and the entanglement of formation."""

from fractions import Fraction

import mpmath
import numpy as np
import pytest
from oracles.xxz import wootters_concurrence
from scipy import constants
from support import assert_close

import heisenrho as hr
from heisenrho.cli import main

BOHR = constants.value("Bohr magneton")


def test_curies_constant():
    salt, hot = hr.Compound(J=-3, g=2.27, delta=0.4), 1e9
    curie = constants.mu_0 * constants.N_A * (2.27 * BOHR) ** 2 / (4 * constants.k) / (4e-6 * np.pi)
    assert_close(salt.susceptibility(hot) * hot, curie, atol=0, rtol=1e-8)
    assert_close(
        [salt.entropy(hot), salt.magnetisation(0, -50)], [constants.R * np.log(2), -2.27 / 2], atol=0, rtol=1e-9
    )


def test_the_maxima_of_the_heisenberg_chain():
    """Of Johnston et al., Phys. Rev. B 61, 9558 (2000)."""
    salt, around = hr.Compound(J=10.3, g=2.1), 10.3 * np.array([0.999, 1, 1.001])
    chi, heat = salt.susceptibility(0.6408510 * around), salt.specific_heat(0.48028487 * around)
    assert chi.argmax() == heat.argmax() == 1
    assert_close(
        [chi[1] * 10.3 / (0.3751481 * 2.1**2), heat[1] / constants.R], [0.146926279, 0.3497121235], atol=0, rtol=2e-7
    )


def test_a_ferromagnet_has_the_sign_of_its_susceptibility():
    """At high T, χ = (C/T)(1 − JΔ/2T). And χ is the slope of M."""
    salt = hr.Compound(J=-4, delta=1.5)
    assert_close(salt.susceptibility(1e4) / salt.susceptibility(1e12) / 1e8 - 1, 3e-4, atol=1e-7, rtol=0)
    slope = np.diff(salt.magnetisation(3, [0.9999, 1.0001]))[0] / 2e-4 * constants.N_A * BOHR / 10
    assert_close(slope, salt.susceptibility(3, 1), atol=0, rtol=1e-7)


def free_fermions(field, temperature):
    """∂m/∂T and C."""

    def mean(power):
        def term(k):
            x = (field + mpmath.cos(k)) / temperature
            return x**power / (2 * mpmath.cosh(x / 2)) ** 2

        return mpmath.quad(term, mpmath.linspace(0, mpmath.pi, 41)) / mpmath.pi

    return -mean(1) / temperature, mean(2)


def test_the_magnetocaloric_effect_of_free_fermions():
    field = np.array([0.3, -0.99, 1, 1.2, 1.5, 1.6, 1.7, 1.9, 2.5, 1e-7, 2])
    temperature = np.array([*[0.02] * 9, 0.5, 300])
    found = hr.magnetocaloric(hr.Thermal(temperature, 0, field))
    with mpmath.workdps(50):
        slope, heat = np.array([free_fermions(*map(mpmath.mpf, each)) for each in zip(field, temperature)], float).T
    assert_close(found.dm_dT, slope, atol=1e-10, rtol=0)
    is_known = ~np.isnan(found.gruneisen)
    assert is_known[:6].all() and is_known[-2:].all() and not is_known[8]
    assert_close(found.gruneisen[is_known], -(slope / heat)[is_known], atol=0, rtol=1e-6)


@pytest.mark.parametrize("arguments", [(0.3, 2, 1), (0.2, -1.5, -0.1), (0.006, -0.746, 0.265)])
def test_dm_dt_is_the_slope_of_the_entropy_in_the_field(arguments):
    temperature, delta, field = arguments
    step = 1e-4 * temperature
    around = hr.thermodynamics(hr.Thermal(temperature, delta, field + step * np.array([-1, 0, 1])))
    slope = (around.thermal_entropy[2] - around.thermal_entropy[0]) / (2 * step)
    assert_close(
        hr.magnetocaloric(hr.Thermal(*arguments)), [slope, -slope / around.specific_heat[1]], atol=0, rtol=1e-6
    )


def test_no_effect_without_a_field_and_no_ratio_without_heat():
    assert_close(
        hr.magnetocaloric(hr.Thermal([0.5, 0.001, 0], 3, [0, 0, 2])), [[0, 0, 0], [0, 0, np.nan]], atol=0, rtol=0
    )


@pytest.mark.parametrize(("field", "temperature"), [(Fraction(1, 3), 1), (3, Fraction(1, 20))])
def test_precise_thermodynamics_of_free_fermions(field, temperature):
    """The second has C = 1e-16."""
    found = hr.precise.thermodynamics(hr.Thermal(temperature, 0, -field), digits=35)
    with mpmath.workdps(70):
        h, T = (mpmath.mpf(x.numerator) / x.denominator for x in (field, temperature))
        m = mpmath.quad(lambda k: mpmath.tanh((h + mpmath.cos(k)) / (2 * T)), mpmath.linspace(0, mpmath.pi, 9))
        assert abs(found.specific_heat / free_fermions(h, T)[1] - 1) < 1e-35
        assert abs(found.magnetisation * 2 * mpmath.pi / m + 1) < 1e-35


@pytest.mark.parametrize(
    "state",
    [
        hr.Thermal(0.7, -1.3),
        hr.Ground(),
        hr.Ground(0.3),
        hr.Ground(2, 0.1),
        hr.Ground(0.5, -0.7),
        hr.Ground(0.5, magnetisation=0.2),
        hr.Ground(-2),
        hr.Ring(7, delta=0.4, down=2, twist=0.3),
    ],
    ids=repr,
)
def test_precise_thermodynamics_in_every_kind_of_state(state):
    assert_close(
        np.array(hr.precise.thermodynamics(state, digits=15), float), hr.thermodynamics(state), atol=1e-10, rtol=0
    )


def test_the_command_line(capsys, tmp_path):
    assert main(["eval", "susceptibility", "--digits", "20"]) == 0
    assert capsys.readouterr().out == "susceptibility = 0.10132118364233777144\n"
    arguments = ["--grid", "T=10.3,20.6", "--temperature", "T/10.3", "--field", "1", "--observe", "gruneisen"]
    assert main(["sweep", *arguments, "--out", str(tmp_path / "a.npz")]) == 0
    expected = hr.magnetocaloric(hr.Thermal([1, 2], field=1)).gruneisen
    assert_close(np.load(tmp_path / "a.npz")["gruneisen"], expected, atol=0, rtol=1e-6)


@pytest.mark.parametrize("state", [None, hr.Thermal(0.3, 0.5, 1), hr.Ring(2), hr.Thermal(5)], ids=repr)
def test_the_entanglement_of_formation(state):
    chance = (1 + np.sqrt(max(0, 1 - wootters_concurrence(hr.density_matrix(n=2, state=state)) ** 2))) / 2
    expected = -sum(p * np.log2(p) for p in (chance, 1 - chance) if p > 0)
    swept = hr.sweep([[0, 0]], observe={"E": "entanglement_of_formation(1, 2)"}, state=state).E[0]
    found = (
        hr.entanglement_of_formation(1, 2, state=state),
        hr.precise.entanglement_of_formation(2, 1, state=state),
        swept,
    )
    assert_close(np.array(found, float), expected, atol=1e-7, rtol=0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: hr.Compound(J=0), "J must not be 0"),
        (lambda: hr.Compound(J=np.inf), "J must be"),
        (lambda: hr.Compound(1, g=-2), "g must be positive"),
        (lambda: hr.Compound(-1).susceptibility([1, -2]), "kelvin.*-2"),
        (lambda: hr.Compound(1).magnetisation(1, "2"), "B must be"),
        (lambda: hr.magnetocaloric(hr.Ring(8)), "takes hr.Thermal"),
        (lambda: hr.precise.thermodynamics(hr.Thermal([1, 2])), "not an array"),
        (lambda: hr.precise.thermodynamics(digits=301), "limit of 300"),
        (lambda: hr.entanglement_of_formation([1, 2], 3), "single sites"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()
