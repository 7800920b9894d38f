"""Fields and temperatures against other programs, and against what physics demands."""

import mpmath
import numpy as np
import pytest
from oracles import field as oracles
from support import DATA, assert_close, product_matrix, scaled_error

import heisenrho as hr

slow = pytest.mark.slow


def lower_critical_field(delta):
    """Of Yang and Yang."""
    eta, k = np.arccosh(delta), np.arange(-400, 401)
    return np.sinh(eta) * np.sum((-1.0) ** k / np.cosh(np.clip(k * eta, -700, 700)))


@pytest.mark.parametrize("delta", [1, *(pytest.param(delta, marks=slow) for delta in (-2, -1, 0.5, 2))])
def test_gibbs_states_of_twelve_sites(delta):
    """The ring's own error falls as a high power of 1/T."""
    for n, temperature, field in [(2, 10, 3.0), (3, 15, 0.0), (4, 25, -20.0)]:
        found = hr.density_matrix(n=n, state=hr.Thermal(temperature, delta, field))
        assert scaled_error(found, oracles.gibbs_matrix(12, delta, field, temperature, n)) <= 1e-12


@pytest.mark.parametrize("n", [4, pytest.param(6, marks=slow)])
@pytest.mark.parametrize(
    ("temperature", "field"), [(0, 0.4), (0, -0.999), (0, 1e-3), (0.05, 0.7), (0.05, -1.1), (2, 0)]
)
def test_free_fermions(temperature, field, n):
    state = hr.Thermal(temperature, 0, field) if temperature else hr.Ground(0, field)
    assert (
        scaled_error(hr.density_matrix(n=n, state=state), oracles.free_fermion_matrix(n, field, temperature)) <= 1e-12
    )


@pytest.mark.parametrize(
    ("temperature", "field"), [(0.01, 0.3), (0.01, 1), (0.05, -1.3), (1, 0), (1000, 700), (0.1, 30)]
)
def test_the_thermodynamics_of_free_fermions(temperature, field):
    found = hr.thermodynamics(hr.Thermal(temperature, 0, field))
    assert_close(found, oracles.free_fermion_thermodynamics(field, temperature), atol=1e-10, rtol=0)


@pytest.mark.parametrize("field", [1e-6, 0.3, -0.9, 1 - 1e-6])
def test_the_thermodynamics_of_their_fermi_sea(field):
    magnetisation, velocity = np.arcsin(field) / np.pi, np.sqrt((1 - field) * (1 + field))
    energy = -velocity / np.pi - field * magnetisation
    expected = [energy, energy, 0, 0, magnetisation, 1 / (np.pi * velocity)]
    assert_close(hr.thermodynamics(hr.Ground(0, field)), expected, atol=1e-10, rtol=0)
    expected[:2] = [-velocity / np.pi] * 2  # a sector has no field
    assert_close(hr.thermodynamics(hr.Ground(0, magnetisation=magnetisation)), expected, atol=1e-10, rtol=1e-12)


def test_the_reference_thermodynamics():
    table = np.genfromtxt(DATA / "thermodynamics.csv", delimiter=",", names=True)
    found = hr.thermodynamics(hr.Thermal(table["T"], table["delta"], table["field"]))._asdict()
    for name in table.dtype.names[3:]:
        assert_close(found[name], table[name], atol=1e-10, rtol=0)


@pytest.mark.parametrize(
    ("name", "temperature", "largest", "digits"),
    [("susceptibility", 0.640851, 0.146926279, 9), ("specific_heat", 0.480285, 0.3497121235, 10)],
)
def test_the_maxima_of_the_heisenberg_chain(name, temperature, largest, digits):
    """As published by Johnston and others, arXiv:cond-mat/0003271."""
    before, found, after = getattr(hr.thermodynamics(hr.Thermal(temperature + np.array([-1e-5, 0, 1e-5]))), name)
    assert before < found > after and round(found, digits) == largest


@pytest.mark.parametrize(
    "state",
    [
        hr.Thermal([0.02, 0.3, 40], field=0.8),
        hr.Thermal(0.2, delta=[-2, -1, -0.9, 0.5, 8], field=[0.01, -0.1, 0.05, 1.5, 8]),
        hr.Ground([-0.95, 0.3, 1, 1, 3, 3, 3], field=[0.01, -0.5, 1e-6, 2.5, 0.2, 2, 3.999]),
    ],
    ids=["isotropic", "anisotropic", "ground"],
)
def test_the_density_matrix_and_the_free_energy_agree(state):
    """Two sites would come from the free energy itself, so ρ is that of three."""
    found, rho = hr.thermodynamics(state), hr.density_matrix(n=3, state=state)
    z, xx, zz = (np.einsum("pab,ba->p", rho, product_matrix(text, 3)) for text in ("z1", "x1 x2", "z1 z2"))
    assert_close(z, found.magnetisation, atol=1e-11, rtol=0)
    assert_close(2 * xx + state.delta * zz - state.field * z, found.energy, atol=1e-10, rtol=0)


@pytest.mark.parametrize(("delta", "field"), [(-0.6, 0.2), (1, 0.9), (2.5, 2)])
def test_the_susceptibility_is_the_slope_of_the_magnetisation(delta, field):
    fields = field + 1e-4 * np.array([-2, -1, 0, 1, 2])
    for found in map(hr.thermodynamics, (hr.Ground(delta, fields), hr.Thermal(0.1, delta, fields))):
        slope = found.magnetisation @ [1, -8, 0, 8, -1] / 12e-4
        assert_close(found.susceptibility[2], slope, atol=1e-10, rtol=0)


def test_the_states_without_a_temperature():
    ground, ring = hr.thermodynamics(hr.Ground()), hr.thermodynamics(hr.Ring(4))
    assert_close(ground, [0.25 - np.log(2)] * 2 + [0, 0, 0, np.pi**-2], atol=1e-14, rtol=0)
    assert_close(ring, [-0.5, -0.5, 0, 0, 0, np.nan], atol=1e-14, rtol=0)
    without, weak = hr.thermodynamics(hr.Ground(0.3, [0, 1e-6])).susceptibility
    assert_close(without, weak, atol=1e-6, rtol=0)


@pytest.mark.parametrize(("delta", "field"), [(1, 0.9), (2, 1.7)])
def test_cooling_leads_to_the_fermi_sea(delta, field):
    """The first correction is of order T²."""
    colder, warmer = hr.density_matrix(n=3, state=hr.Thermal([0.01 * delta, 0.02 * delta], delta, field))
    sea = hr.density_matrix(n=3, state=hr.Ground(delta, field))
    assert scaled_error((4 * colder - warmer) / 3, sea) <= min(1e-5, scaled_error(colder, sea) / 30)


@pytest.mark.parametrize(
    ("state_at", "place", "step", "most"),
    [
        (lambda delta: hr.Thermal(0.3, delta, 0.5), 1, 1e-11, 1e-11),
        (lambda delta: hr.Thermal(0.3, delta), 1, 1e-11, 1e-11),
        (lambda delta: hr.Ground(delta, 0.5), 1, 1e-11, 1e-11),
        (lambda field: hr.Thermal(0.05, field=field), 0, 1e-12, 2e-12),
        (lambda field: hr.Thermal(0.3, 2, field), 0, 1e-12, 2e-12),
        (lambda field: hr.Ground(0.3, field), 0, 1e-6, 1e-6),
        (lambda field: hr.Ground(1, field), 0, 1e-6, 1e-6),
        # At a critical field the magnetisation grows as a square root, here to 5e-7 for each site.
        (lambda field: hr.Ground(2, field), lower_critical_field(2), 1e-12, 1e-6),
        (lambda field: hr.Ground(2, field), 3, 1e-12, 1.5e-6),
        (lambda field: hr.Ground(-0.5, field), -0.5, 1e-12, 1.5e-6),
    ],
)
def test_the_density_matrix_is_continuous(state_at, place, step, most):
    below, here, above = (hr.density_matrix([0, 0.3j, 0], state=state_at(place + k * step)) for k in (-1, 0, 1))
    assert scaled_error(below, here) <= most and scaled_error(above, here) <= most


def test_the_plateau_and_saturation():
    critical = lower_critical_field(3)
    found = hr.expect("z1", state=hr.Ground(3, [critical - 1e-9, critical + 1e-9, 4 - 1e-9, 4, -1e300]))
    assert found[0] == 0 and 1e-7 < found[1] < 1e-4 and 1e-6 < 0.5 - found[2] < 1e-4
    assert_close(found[3:], [0.5, -0.5], atol=1e-14, rtol=0)


def test_a_magnetisation_gives_the_state_of_its_field():
    deltas, fields = np.array([-0.7, 1, 1, 2.5]), [0.1, -1, 1.99, 1.2]
    in_field = hr.Ground(deltas, fields)
    magnetised = hr.Ground(deltas, magnetisation=hr.thermodynamics(in_field).magnetisation)
    found, expected = (hr.density_matrix([0, 0.4j, 0], state=state) for state in (magnetised, in_field))
    assert scaled_error(found, expected).max() <= 1e-12


def test_the_ferromagnet_is_right_far_into_its_order():
    """Kinks cost about 2.2, so at Δ = −5 and T = 0.5 the correlation length is some thirty sites."""
    state = hr.Thermal(0.5, delta=-5, field=[0, 1e-3])
    found, (z, zz) = hr.thermodynamics(state), hr.expect(["z1", "z1 z2"], state=state).T
    assert zz[0] > 0.24 and z[0] == 0
    assert_close(z[1], 1e-3 * found.susceptibility[0], atol=0, rtol=0.02)


def test_thirty_digits_of_free_fermions():
    with mpmath.workdps(40):
        field, temperature = mpmath.mpf(3) / 8, mpmath.mpf(1) / 4

        def hopping(distance):
            def integrand(k):
                return mpmath.cos(distance * k) / (1 + mpmath.exp((mpmath.cos(k) + field) / temperature))

            return mpmath.quad(integrand, mpmath.linspace(0, mpmath.pi, 9)) / mpmath.pi

        found = hr.precise.expect("z1 z3", state=hr.Thermal(0.25, 0, 0.375), digits=30)
        assert abs(found - ((0.5 - hopping(0)) ** 2 - hopping(2) ** 2)) < 1e-31
        found = hr.precise.expect("z1", state=hr.Ground(0, 0.375), digits=30)
        assert abs(found - mpmath.asin(field) / mpmath.pi) < 1e-30


def test_thirty_digits_of_the_heisenberg_chain():
    """At T = 1,000 the series in 1/T has them after eight terms, which a ring of ten gives."""
    swaps = np.arange(2**10)
    bonds = [(1 << j) | (1 << (j + 1) % 10) for j in range(10)]
    images = [np.where(np.bitwise_count(swaps & bond) == 1, swaps ^ bond, swaps) for bond in bonds]
    power, traces = np.eye(2**10, dtype=np.int64), []
    for _ in range(10):  # of powers of 2H + 5, the sum of the swaps
        traces.append(int(power.trace()))
        power = sum(power[image] for image in images)
    with mpmath.workdps(50):
        weights = [trace * mpmath.mpf(-2000) ** -k / mpmath.factorial(k) for k, trace in enumerate(traces)]
        logarithm = mpmath.taylor(lambda x: mpmath.log(mpmath.polyval(weights[::-1], x)), 0, 9)
        expected = -1000 * sum(k * term for k, term in enumerate(logarithm)) / 10 - 0.25
        assert abs(hr.precise.expect("S1.S2", state=hr.Thermal(1000), digits=30) - expected) < 1e-28
