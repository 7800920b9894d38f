"""A state is what its arguments say, also at an edge and in an array. If it cannot be, the call says why."""

import copy
import json
import operator
import pickle
from fractions import Fraction

import mpmath
import numba
import numpy as np
import pytest
import xarray as xr
from support import assert_close, python

import heisenrho as hr
from heisenrho.cli import main


def test_a_ring_takes_only_its_own_lam():
    ring = hr.Ring(theta=[0.2, 0.7, 0, 0, 0, 0.4])
    assert_close(hr.expect("z1 z2", [0.4j, 0.2j], state=ring), hr.expect("z6 z1", state=ring), atol=1e-12, rtol=0)
    twisted = hr.Ring(theta=ring.theta, twist=0.5)
    for state, lam in [(hr.Ring(6), [0, 0.7j]), (ring, [0.7j, 0.2j]), (twisted, [0.4j, 0.2j])]:
        for expect in (hr.expect, hr.precise.expect):
            with pytest.raises(ValueError, match=r"theta.*continuation=True"):
                expect("z1 z2", lam, state=state)
        with pytest.raises(ValueError, match="theta"):
            hr.sweep([lam], observe="z1 z2", state=state)
    continued = hr.expect("z1 z2", [0, 0.7j], state=hr.Ring(6, continuation=True))
    assert_close(continued, -0.1210 - 0.0349j, atol=1e-4, rtol=0)


def test_so_does_its_compiled_observable():
    bond = hr.compile({"bond": "S1.S2"}, state=hr.Ring(4)).bond
    assert_close(numba.njit(lambda lam: bond(lam))(np.array([[0, 0], [0, 0.7j]])), [-0.5, np.nan], atol=1e-12, rtol=0)
    with pytest.raises(ValueError, match="theta"):
        bond([0, 0.7j])


def test_a_sector_has_no_field():
    found = hr.thermodynamics(hr.Ground(0, magnetisation=[0.25, -0.25, 0.5]))
    assert_close(found.energy, [-np.sqrt(0.5) / np.pi] * 2 + [0], atol=1e-12, rtol=0)
    assert_close(found.free_energy, found.energy, atol=0, rtol=0)


@pytest.mark.parametrize("state", [hr.Thermal(0.5), hr.Ground([0, 1]), hr.Ring(4), hr.Custom(operator.add)], ids=type)
def test_states_are_frozen(state):
    for name in ("field", "delta", "omega"):
        with pytest.raises(AttributeError, match="cannot be changed"):
            setattr(state, name, 0.9)
    assert repr(copy.deepcopy(state)) == repr(state)


def test_so_are_their_arrays():
    deltas = np.array([0.0, 0.5])
    state = hr.Ground(deltas)
    deltas[0] = 1
    for array in (state.delta, hr.Ring(theta=[0, 1]).theta):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1
    assert_close(
        hr.expect("z1 z2", state=pickle.loads(pickle.dumps(state))), [-1 / np.pi**2, -0.125], atol=1e-12, rtol=0
    )


def test_data_arrays_pair_by_name():
    T, h = xr.DataArray([0.5, 1], dims="T"), xr.DataArray([0.1, 0.7], dims="h")
    expected = hr.expect("z1", state=hr.Thermal([[0.5], [1]], field=[0.1, 0.7]))
    assert_close(hr.expect("z1", state=hr.Thermal(T, field=h)), expected, atol=1e-12, rtol=0)
    plane = xr.broadcast(T, h)
    assert_close(hr.expect("z1", state=hr.Thermal(plane[0], field=plane[1].T)), expected, atol=1e-12, rtol=0)
    with pytest.raises(ValueError, match="dimensions"):
        hr.expect("z1", xr.DataArray([[0], [1j]], dims=("t", "site")), state=hr.Thermal(T, field=0.1))
    assert_close(hr.expect("z1", state=hr.Thermal(T[1], field=h[1])), expected[1, 1], atol=1e-12, rtol=0)


def test_a_whole_float_is_a_whole_number():
    assert hr.Ring(8.0, down=xr.DataArray(3.0)).energy == hr.Ring(8, down=3).energy
    assert hr.bethe.ground_state(8.0).energy == hr.bethe.ground_state(8).energy
    with pytest.raises(ValueError, match="whole number"):
        hr.Ring(8.5)


@pytest.mark.parametrize("delta", np.arange(-0.9, 3, 0.1))
def test_rounding_at_saturation(delta):
    for field in (round(1 + delta, 10), 1 + delta, np.nextafter(1 + delta, 0)):
        found = hr.thermodynamics(hr.Ground(delta, field))
        assert (found.magnetisation, found.susceptibility) == (0.5, 0)
    assert hr.thermodynamics(hr.Ground(delta, 1 + delta - 1e-12)).susceptibility > 1e4


def test_rounding_at_the_other_edges():
    without = hr.thermodynamics(hr.Ground())
    for state in (
        hr.Ground(1, np.linspace(-0.1, 0.2, 4)[1]),
        hr.Ground(1, np.arange(-5, 5, 0.1)[50]),
        hr.Ground(1 + 2**-52),
        hr.Ground(magnetisation=-3e-17),
        hr.Thermal(0),
        hr.Thermal(0.3 - 0.1 - 0.2),
    ):
        assert_close(hr.thermodynamics(state), without, atol=1e-14, rtol=0)
    assert hr.expect("z1", state=hr.Ground(magnetisation=0.5 + 2**-53)) == pytest.approx(0.5, abs=1e-14, rel=0)
    # (2π sinh η/η) Σ 1/cosh((2k + 1)π²/2η)
    with mpmath.workdps(30):
        eta = mpmath.acosh(2)
        edge = mpmath.nsum(lambda k: mpmath.sech((2 * k + 1) * mpmath.pi**2 / (2 * eta)), [0, mpmath.inf])
        edge = float(edge * 2 * mpmath.pi * mpmath.sinh(eta) / eta)
    assert hr.thermodynamics(hr.Ground(2, [edge, np.nextafter(edge, 1)])).susceptibility.tolist() == [0, 0]


def test_no_temperature_is_the_ground_state():
    found = hr.expect("z1 z3", state=hr.Thermal([0, 0.5], 0.5, [[0], [0.4]]))
    assert_close(found[:, 0], hr.expect("z1 z3", state=hr.Ground(0.5, [0, 0.4])), atol=0, rtol=0)
    assert hr.exact.expect("z1 z2", state=hr.Thermal(0)) == hr.exact.expect("z1 z2")


def test_a_state_that_cannot_be_solved_is_nan_in_an_array():
    with pytest.warns(hr.UnsolvedWarning, match=r"2 of 3 points.*Ground\(delta=-1.0\)") as caught:
        found = hr.expect("z1 z2", state=hr.Ground([0.5, -1, 1000]))
    assert len(caught) == 1
    assert_close(found, [-0.125, np.nan, np.nan], atol=1e-12, rtol=0)
    for call in (hr.thermodynamics, lambda state: hr.entropy(n=2, order=0.5, state=state)):
        with pytest.warns(hr.UnsolvedWarning, match="1 of 2"):
            assert np.isnan(call(hr.Ground(0, [0.5, 1e-12]))).reshape(-1, 2).all(axis=0).tolist() == [False, True]
    with pytest.raises(ValueError, match="field must be 0 or"):
        hr.Ground(0, 1e-12)
    with pytest.raises(ValueError, match="positive"):
        hr.Thermal([1, -0.5])


def test_every_doubtful_entropy_of_a_large_batch_is_computed():
    lam = 1j * np.linspace(0.02, 0.03, 7)[:, None] * np.arange(7)
    expected = hr.precise.entropy(lam[::6], order=0.01, digits=10).astype(float)
    assert_close(hr.entropy(lam, order=0.01)[::6], expected, atol=1e-9, rtol=0)


@pytest.mark.slow
def test_a_low_order_near_saturation_does_not_depend_on_the_batch():
    found = hr.entropy(np.zeros((40, 6)), order=0.1, state=hr.Ground(1, 1.9))
    assert_close(
        found, float(hr.precise.entropy(n=6, order=0.1, digits=10, state=hr.Ground(1, 1.9))), atol=1e-6, rtol=0
    )


@pytest.mark.parametrize(
    ("options", "state"),
    [
        (["--twist", "pi/2"], lambda: hr.Ring(6, twist=mpmath.pi / 2)),
        (["--twist", "pi"], lambda: hr.Ring(6, twist=np.pi)),
        (["--theta", "0,0.7"], lambda: hr.Ring(theta=[0, Fraction(7, 10), 0, 0, 0, 0])),
    ],
)
def test_digits_of_the_options(options, state, capsys):
    assert main(["eval", "x6 x1 + z1 z2", "--ring", "6", *options, "--digits", "30", "--json"]) == 0
    with mpmath.workdps(60):
        (found,) = json.loads(capsys.readouterr().out).values()
        assert abs(mpmath.mpf(found) - hr.precise.expect("x6 x1 + z1 z2", state=state(), digits=40)) < 1e-30


def test_rapidities_are_exact():
    """The bond of a ring of four, whose Hamiltonian is that of the page on impurities, in mpmath."""
    from support import product_matrix

    def matrix(text):
        return mpmath.matrix(product_matrix(text, 4).tolist())

    def dot(i, j):
        return sum((matrix(f"{a}{i} {a}{j}") for a in "xyz"), mpmath.zeros(16))

    with mpmath.workdps(40):
        t = mpmath.mpf(7) / 10
        cyclic = [matrix(f"{a}1 {b}2 {c}3") - matrix(f"{a}1 {c}2 {b}3") for a, b, c in ("xyz", "yzx", "zxy")]
        H = (dot(1, 2) + dot(2, 3) + t * t * dot(1, 3) + 2 * t * sum(cyclic, mpmath.zeros(16))) / (1 + t * t)
        vector = mpmath.eighe(H + dot(3, 4) + dot(4, 1))[1][:, 0]
        found = hr.precise.expect("S1.S2", state=hr.Ring(theta=[0, Fraction(7, 10), 0, 0]))
        assert abs(found - (vector.H * dot(1, 2) * vector)[0]) < 1e-29


def test_a_large_susceptibility_keeps_its_relative_accuracy():
    """At Δ = −1 + ε the slope of m(h), from three steps by Richardson's rule."""
    step, state = 2e-6, hr.Thermal(0.005, -0.999)
    m = hr.thermodynamics(hr.Thermal(state.T, state.delta, step * np.array([1, 2, 4]))).magnetisation
    slope = (m / (step * np.array([1, 2, 4]))) @ [64 / 45, -20 / 45, 1 / 45]
    assert_close(hr.thermodynamics(state).susceptibility, slope, atol=0, rtol=1e-9)


def test_the_callers_settings_of_numpy_do_not_matter():
    def results():
        states = hr.Thermal(0.051), hr.Ground(2, 1.5), hr.Ground(1.0001, 0.3), hr.Ring(9, delta=-0.7), hr.Ground(50)
        values = [[hr.entropy(n=3, order=0.5, state=each), hr.thermodynamics(each).energy] for each in states]
        return [*np.ravel(values), hr.bethe.ground_state(20, 90, boundary="open").energy]

    with np.errstate(all="raise"):
        found = results()
    assert_close(found, results(), atol=1e-12, rtol=0)


def test_a_tilde_in_the_path_of_the_cache(tmp_path):
    script = "from heisenrho.runtime.support import cache; cache.save('a', b'b')"
    python("-c", script, cwd=tmp_path, HOME=tmp_path / "home", HEISENRHO_CACHE_DIR="~/c")
    assert [path.name for path in tmp_path.iterdir()] == ["home"] and (tmp_path / "home/c/a").exists()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: hr.exact.expect("z1", state=hr.Ground(1, 0.5)), "no field"),
        (lambda: hr.exact.expect("z1", state=hr.Thermal(1)), "without a field"),
        (lambda: hr.expect("z1*I*z3"), "identity"),
        (lambda: hr.expect("I*z2"), "identity"),
        (lambda: hr.expect("sigmaZ1"), "did you mean sigmaz1"),
        (lambda: hr.sweep([[0, 0]], observe="specific_hat"), "did you mean specific_heat"),
        (lambda: hr.sweep([[0, 0]], observe="concurence(1, 2)"), "did you mean concurrence"),
        (lambda: hr.sweep([[0] * 4], observe="entropy(4)"), r"entropy\(\[4\]\) or entropy\(n=4\)"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_what_is_not_ambiguous_is_taken(capsys):
    assert hr.ops.parse("I*(x1 y2 - y1 x2)") == hr.ops.parse("i*(x1 y2 - y1 x2)")
    assert main(["eval", "magnetization", "--magnetization", "0.25", "--lam", "0,0"]) == 0
    assert capsys.readouterr().out == "magnetization = 0.25\n"
