"""An axis of a sweep as a coefficient, and the other ways to write an operator."""

import numpy as np
import pytest
import qutip
from support import assert_close, product_matrix

import heisenrho as hr
from heisenrho.cli import main

GRID = {"a": np.linspace(0, 2, 5), "g": np.array([0.25, 1, 3])}
G, LAM = GRID["g"], 1j * np.outer(GRID["a"], [0, 1, 0])


def impurity(a):
    return [0, 1j * a, 0]


def mean(text):
    return np.einsum("kij,ji->k", hr.density_matrix(LAM), product_matrix(text, 3))[:, None]


@pytest.mark.parametrize(
    ("text", "expected", "dtype"),
    [
        ("S1.S2 + g*S1.S3", lambda: 3 * mean("z1 z2") + 3 * G * mean("z1 z3"), float),
        ("(z1 z2 - g^2 z1 z3)/(1 + g^2)", lambda: (mean("z1 z2") - G**2 * mean("z1 z3")) / (1 + G**2), float),
        ("-cos(pi*g) x1 y2 z3 + 10^-a", lambda: -np.cos(np.pi * G) * mean("x1 y2 z3") + 10 ** -LAM.imag[:, 1:2], float),
        ("(z1 + g*z2)^2", lambda: (1 + G**2) / 4 + 2 * G * mean("z1 z2"), float),
        ("x1*(g*y1)*z2", lambda: 0.5j * G * mean("z1 z2"), complex),
        ("exp(i*g)*p1 m2", lambda: np.exp(1j * G) * mean("p1 m2"), complex),
        ("g^-0.5 - g z1 z2 + z1 g z2", lambda: G**-0.5 + 0 * mean("z1"), float),
    ],
)
def test_an_axis_as_a_coefficient(text, expected, dtype):
    found = hr.sweep(impurity, GRID, observe={"h": text, "S": "entropy"}, chunk=4).h
    assert found.dtype == dtype and found.dims == ("a", "g")
    assert_close(found, expected(), rtol=0, atol=1e-12)


def test_a_store_resumes_and_knows_its_coefficients(tmp_path):
    def run(text):
        return hr.sweep(impurity, GRID, observe={"h": text}, store=tmp_path / "run.zarr", chunk=4).h.values

    first = run("S1.S2 + g*S1.S3")
    (tmp_path / "run.zarr" / "h" / "1.0").unlink()
    assert_close(run("S1.S2 + g*S1.S3"), first, rtol=0, atol=1e-12)
    with pytest.raises(ValueError, match="observables"):
        run("S1.S2 - g*S1.S3")


def test_the_axis_of_a_state_as_a_coefficient():
    found = hr.sweep([[0, 0]], observe={"h": "x1 x2 + y1 y2 + delta*z1 z2"}, state=hr.Ground(delta=[0, 1])).h
    assert found.values.ravel() == pytest.approx([-1 / np.pi, 0.25 - np.log(2)], abs=1e-12, rel=0)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("z1 z2", "no observable has it"),
        ("z1 z2/(g - 1)", "a = 0.0, g = 1.0, a coefficient is not finite"),
        ("sqrt(g - 2)*z1", "not finite"),
        ("g*z1 z4", "site 4"),
        ("g/z1", "divisor"),
        ("z1^g", "power"),
        ("cos(z1)*g", "cannot be an operator"),
        ("g*h*z1", "unknown name 'h'"),
        ("(g + z1 + z2 + z3 + z4 + z5)^5 * (g + x1 + x2 + x3)^3", "more than 1000 terms"),
        pytest.param("(g + z1)^30000", "more than 1000 terms", marks=pytest.mark.slow),
    ],
)
def test_bad_coefficients(text, message):
    with pytest.raises(ValueError, match=message):
        hr.sweep(impurity, GRID, observe={"h": text})


@pytest.mark.parametrize(("axis", "text"), [("j", "j*z1 z2"), ("J", "2J z1 z2"), ("d1", "d1*z1 z2")])
def test_an_axis_that_is_read_as_something_else_is_refused(axis, text):
    with pytest.raises(ValueError, match=f"{axis} is read as .* not as the axis"):
        hr.sweep(lambda **at: [0, 1j * at[axis]], {axis: [0.5]}, observe={"h": text})


def test_spins_with_a_capital_s():
    assert hr.ops.parse("Sx1 Sy2 + Sz1Sz3 - {Sp1*Sm12}") == hr.ops.parse("x1 y2 + z1 z3 - p1 m12")


def test_a_qutip_operator():
    x, y, z = qutip.jmat(1 / 2)
    operator, expected = qutip.tensor(x, y, z), mean("x1 y2 z3").ravel()
    assert_close(hr.expect([operator], LAM)[:, 0], expected, atol=1e-13, rtol=0)
    assert_close(hr.sweep(LAM, observe={"o": operator}).o, expected, atol=1e-13, rtol=0)
    assert hr.exact.expect(qutip.tensor(z, z)) == hr.exact.expect("z1 z2")
    assert hr.expect(qutip.tensor(z, z)).dtype == float
    for other in (qutip.basis(2), qutip.jmat(3 / 2, "z"), qutip.spre(z)):
        with pytest.raises(ValueError, match="operator on spins 1/2"):
            hr.expect(other)


def test_far_sites_of_a_homogeneous_chain_are_only_a_window(capsys):
    bond = (0.25 - np.log(2)) / 3
    found = [hr.expect("z9 z10"), hr.expect("z9 z10", n=12), hr.exact.expect("z11 z12"), hr.precise.expect("z9 z10")]
    assert list(map(float, found)) == pytest.approx([bond] * 4, abs=1e-15, rel=0)
    assert hr.entropy(sites=[12, 10]) == hr.entropy(sites=[3, 1])
    assert hr.expect("z9 z10", state=hr.Ground(delta=0.5)) == pytest.approx(-1 / 8, abs=1e-12, rel=0)
    assert main(["eval", "z1 z2", "z9 z10", "--digits", "5"]) == 0
    assert capsys.readouterr().out == "z1 z2 = -0.14772\nz9 z10 = -0.14772\n"
    # On a ring with rapidities, the window has its own.
    theta = np.linspace(0, 1, 10) ** 2
    for calls in (hr, hr.precise):
        far = calls.entropy(sites=[9, 10], state=hr.Ring(theta=theta))
        assert float(far) == pytest.approx(hr.entropy(n=2, state=hr.Ring(theta=np.roll(theta, 2))), abs=1e-11, rel=0)
    with pytest.raises(ValueError, match="too short"):
        hr.expect("z9 z10", state=hr.Ring(8))
