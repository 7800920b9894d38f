"""Every call with `delta`, against plain numpy on the reference matrices; and what is refused."""

import json
import pickle
from fractions import Fraction

import numba
import numpy as np
import pytest
from oracles.xxz import wootters_concurrence
from support import assert_close, module, partial_trace, product_matrix, xxz_reference_points

import heisenrho as hr
from heisenrho.cli import main
from heisenrho.runtime.support.files import import_file

HALF = hr.Ground(delta=0.5)


def entropy_of(rho, order=1):
    p = np.linalg.eigvalsh(rho)
    return -(p * np.log2(p)).sum() if order == 1 else np.log2((p**order).sum()) / (1 - order)


@pytest.mark.parametrize("calls", [hr, hr.precise], ids=["compiled", "precise"])
@pytest.mark.parametrize("point", [1, 41, *(pytest.param(point, marks=pytest.mark.slow) for point in (6, 16))])
def test_every_call(calls, point):
    delta, lam, rho = (values[point] for values in xxz_reference_points(4))
    common = {"state": hr.Ground(delta=delta)} | ({} if calls is hr else {"digits": 15})

    def check(name, *arguments, expected, **keywords):
        found = getattr(calls, name)(*arguments, lam, **keywords, **common)
        assert_close(np.array(found, complex), expected, atol=1e-11, rtol=0)

    # With SU(2) the first two would be equal, and the others would follow from fewer numbers.
    words = ["x1 x3", "z1 z3", "x1 y2 z4", "z1 x2 y4", "p1 p2 m3 m4", "u1 d2 u3", "x1 z2"]
    check("expect", words, expected=[np.trace(rho @ product_matrix(word, 4)) for word in words])
    matrix = np.random.default_rng(0).normal(size=(16, 16))
    check("expect", matrix, expected=np.trace(rho @ matrix))
    check("element", "+-+-", "-++-", expected=rho[0b1001, 0b0101])
    check("density_matrix", sites=[4, 1, 3], expected=partial_trace(rho, [4, 1, 3]))
    check("generating_function", 3, expected=rho.diagonal() @ 3.0 ** np.bitwise_count(np.arange(16)))
    for sites in ([2], [1, 3, 4], [1, 2, 3, 4]):
        check("spectrum", sites=sites, expected=np.linalg.eigvalsh(partial_trace(rho, sites))[::-1])
    for order in (0.5, 1, 2):
        check("entropy", order=order, expected=entropy_of(rho, order))
    parts = [entropy_of(partial_trace(rho, sites)) for sites in ([1], [3, 4], [1, 3, 4])]
    check("mutual_information", [1], [3, 4], expected=parts[0] + parts[1] - parts[2])
    transposed = partial_trace(rho, [2, 1, 3]).reshape(2, 4, 2, 4).swapaxes(0, 2).reshape(8, 8)
    check("negativity", [2], [1, 3], expected=(np.abs(np.linalg.eigvalsh(transposed)).sum() - 1) / 2)
    for pair in ([1, 2], [2, 3], [1, 3]):
        check("concurrence", *pair, expected=wootters_concurrence(partial_trace(rho, pair)))


def test_concurrence_where_a_triplet_is_the_likeliest_state():
    state = hr.Ground(delta=-0.95)
    expected = wootters_concurrence(hr.density_matrix(n=3, sites=[1, 3], state=state))
    assert expected > 0.01
    assert [hr.concurrence(1, 3, state=state), hr.precise.concurrence(1, 3, state=state)] == pytest.approx(
        [expected] * 2, abs=1e-12, rel=0
    )


def test_an_array_of_delta_broadcasts_and_may_hold_one():
    deltas, lam = np.array([[-0.5], [1], [30]]), 1j * np.array([[0, 0, 0, 0], [0, 0.4, 0.1, 0]])
    for call in (
        lambda lam, state: hr.expect(["z1 z3", "x1 x2"], lam, state=state),
        lambda lam, state: hr.density_matrix(lam, state=state),
        lambda lam, state: hr.spectrum(lam, state=state),
        lambda lam, state: hr.entropy(lam, order=0.1, state=state),
        lambda lam, state: hr.generating_function(2, lam, state=state),
    ):
        expected = [[call(point, hr.Ground(delta=delta)) for point in lam] for delta in deltas[:, 0]]
        assert_close(call(lam, hr.Ground(delta=deltas)), expected, atol=1e-10, rtol=0)


def test_delta_one_is_the_isotropic_chain():
    assert [repr(hr.Ground(delta=1.0)), repr(hr.Ring(4, delta=1))] == ["Ground()", "Ring(4)"]
    assert hr.expect("z1 z7", state=hr.Ground(delta=1)) == hr.expect("z1 z7")
    assert hr.exact.expect("z1 z3", state=hr.Ground(delta=1)) == hr.exact.expect("z1 z3")
    assert set(hr.spectrum(n=2, by_spin=True, state=hr.Ground(delta=1))) == {0, 1}


def test_states_show_and_pickle_their_delta():
    for state, text in [
        (HALF, "Ground(delta=0.5)"),
        (hr.Ground(delta=Fraction(1, 3)), "Ground(delta=Fraction(1, 3))"),
        (hr.Ground(delta=[0, 2]), "Ground(delta=[0.0, 2.0])"),
        (hr.Ring(6, delta=np.float32(2)), "Ring(6, delta=2.0)"),
    ]:
        assert repr(pickle.loads(pickle.dumps(state))) == text


def test_a_common_real_part_changes_nothing():
    lam = 1j * np.array([0, 0.3, 0.3])
    assert hr.expect("x1 x3", lam + 5, state=HALF) == hr.expect("x1 x3", lam, state=HALF)
    assert hr.precise.expect("x1 x2", ["1/3", "1/3"], state=HALF) == hr.precise.expect("x1 x2", state=HALF)


def test_modules_inside_numba():
    deltas, lam, rho = xxz_reference_points(4)
    fill = module(4, "xxz").fill

    @numba.njit
    def filled(point, delta):
        out = np.empty((16, 16), np.complex128)
        return fill(point, out, delta=delta), out

    for k in (0, 21, 41):
        status, found = filled(lam[k], deltas[k])
        assert status == 0 and np.abs(found - rho[k]).max() <= 1e-12
    assert filled(lam[1] + [0, 0.1, 0, 0], 0.3)[0] == 2
    with pytest.raises(ValueError, match="parameter"):
        filled(lam[0], -2.0)


def test_pruned_circuits_give_the_same():
    lam, words = 1j * np.random.default_rng(0).uniform(-1, 1, (300, 5)), ["z1 z5", "x1 y3 z5"]
    rho = hr.density_matrix(lam, state=hr.Ground(delta=0.2))
    for word in words:
        expected = np.einsum("pij,ji->p", rho, product_matrix(word, 5))
        assert_close(hr.expect(word, lam, state=hr.Ground(delta=0.2)), expected, atol=1e-12, rtol=0)


def test_own_observables_keep_their_delta(tmp_path):
    delta, lam, rho = (values[21] for values in xxz_reference_points(4))
    expected = np.trace(rho @ product_matrix("x2 x4", 4))
    compiled = hr.compile({"xx": "x2 x4"}, state=hr.Ground(delta=delta)).xx
    assert [compiled(lam), numba.njit(lambda point: compiled(point))(lam)] == pytest.approx(
        [expected] * 2, abs=1e-12, rel=0
    )

    (tmp_path / "mine.toml").write_text('[observables]\nxx = "x2 x4"')
    assert main(["generate", "--spec", str(tmp_path / "mine.toml"), "--delta", "1/2"]) == 0
    assert import_file(tmp_path / "mine.py").xx(lam) == pytest.approx(expected, abs=1e-12, rel=0)


def test_sweeps_with_delta_as_an_axis(tmp_path):
    deltas, heights = [0, 1, 2.5], [0, 0.5]
    observe = {"xx": "x1 x3", "S": "entropy", "C": "concurrence(1, 2)", "corner": lambda rho: rho[:, 0, 0].real}

    def run(**keywords):
        return hr.sweep(lambda t: [0, 1j * t, 0], observe=observe, **keywords)

    by_function = run(grid={"delta": deltas, "t": heights}, state=hr.Ground, store=tmp_path / "s.zarr")
    assert by_function.equals(run(grid={"t": heights}, state=hr.Ground(delta=deltas)))
    assert set(json.loads(by_function.attrs["modules"])) == {"rho2", "rho3", "xxz2", "xxz3"}
    for delta in deltas:
        rho = hr.density_matrix([0, 0.5j, 0], state=hr.Ground(delta=delta))
        pair = partial_trace(rho, [1, 2])
        expected = [np.trace(rho @ product_matrix("x1 x3", 3)), entropy_of(rho), wootters_concurrence(pair), rho[0, 0]]
        assert [by_function[name].sel(delta=delta, t=0.5).item() for name in observe] == pytest.approx(
            expected, abs=1e-12, rel=0
        )

    assert by_function.equals(run(grid={"delta": deltas, "t": heights}, state=hr.Ground, store=tmp_path / "s.zarr"))
    run(grid={"t": heights}, state=HALF, store=tmp_path / "half.zarr")
    with pytest.raises(ValueError, match="differs in its state"):
        run(grid={"t": heights}, state=hr.Ground(delta=0.25), store=tmp_path / "half.zarr")


def test_the_command_line(tmp_path, capsys):
    assert main(["eval", "4 z1 z3", "--delta", "1/2", "--digits", "8"]) == 0
    assert capsys.readouterr().out == "4 z1 z3 = 0.10937500\n"
    assert main(["eval", "z1 z2", "--delta", "-0.5", "--ring", "4", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["z1 z2"] == hr.expect("z1 z2", state=hr.Ring(4, delta=-0.5))
    grids = ["--grid", "d=0:2:3", "--grid", "L=4:6:2", "--delta", "d", "--ring", "L"]
    assert main(["sweep", "--lam", "0,0", *grids, "--observe", "zz=z1 z2", "--out", str(tmp_path / "out.npz")]) == 0
    expected = [[hr.expect("z1 z2", state=hr.Ring(length, delta=delta)) for length in (4, 6)] for delta in range(3)]
    with np.load(tmp_path / "out.npz") as results:
        assert_close(results["zz"], expected, atol=1e-12, rtol=0)


@pytest.mark.parametrize(
    ("delta", "message"),
    [
        (-1, "ferromagnet"),
        (-np.inf, "finite"),
        (Fraction(1, 2**60) - 1, "too near"),
        (100.5, "100, not 100.5"),
        (10**400, "finite"),
        (np.nan, "not nan"),
        (0.5 + 0j, "real number"),
        ("0.5", "real number"),
        (True, "real number"),
        (None, "real number"),
    ],
)
def test_a_wrong_delta_is_refused(delta, message):
    for make in (hr.Ground, lambda delta: hr.Ring(4, delta=delta)):
        with pytest.raises(ValueError, match=message):
            make(delta=delta)
    with pytest.raises(ValueError, match="delta"):
        module(2, "xxz").components(delta=delta)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: hr.spectrum(n=2, by_spin=True, state=HALF), "total spin"),
        (lambda: hr.spectrum(n=2, by_spin=True, state=hr.Ground(delta=[1, 2])), "total spin"),
        (lambda: hr.precise.spectrum(n=2, by_spin=True, state=HALF), "total spin"),
        (lambda: hr.exact.expect("z1 z2", state=HALF), "needs delta = 1"),
        (lambda: hr.exact.density_matrix(n=2, state=HALF), "needs delta = 1"),
        (lambda: hr.omega(0.5j, state=HALF), "needs delta = 1"),
        (lambda: hr.precise.omega(0.5j, state=HALF), "needs delta = 1"),
        (lambda: hr.entropy(n=7, state=HALF), "1 to 6 sites"),
        (lambda: hr.expect("z1 z7", state=hr.Ring(12, delta=2)), "1 to 6 sites"),
        (lambda: hr.precise.entropy(n=10, state=HALF), "1 to 6 sites"),
        (lambda: hr.compile({"zz": "z1 z7"}, state=HALF), "1 to 6 sites"),
        (lambda: hr.sweep(np.zeros((2, 7)), observe="z1 z2", state=HALF), "1 to 6 sites"),
        (lambda: hr.expect("z1 z2", [[0, 0, 0], [0, 0, 1e-300]], state=HALF), r"lam\[1\] have a real part"),
        (lambda: module(2, "xxz").components([0, 0.1], delta=0.5), "real part"),
        (lambda: hr.precise.expect("z1 z2", ["1", "1.00000000000000000000001"], state=HALF), "real part"),
        (lambda: hr.sweep([[0, 0.1]], observe="z1 z2", state=HALF), "real part"),
        (lambda: hr.expect("z1 z2", [1, 1], state=hr.Ring(4, delta=2, continuation=True)), "must be imaginary"),
        (lambda: hr.precise.expect("z1 z2", [1, 1], state=hr.Ring(4, delta=2, continuation=True)), "must be imaginary"),
        (lambda: hr.entropy([0, 0.5j], state=hr.Ring(4, delta=2)), "continuation"),
        (lambda: hr.Ring(4098, delta=2), "at most 4096"),
        (lambda: hr.Ring(4, delta=[0, 2j]), "real number"),
        (lambda: hr.precise.expect("z1 z2", state=hr.Ground(delta=[0, 2])), "one delta"),
        (lambda: hr.compile({"zz": "z1 z2"}, state=hr.Ground(delta=[0, 2])), "one delta"),
        (lambda: hr.precise.expect("z1 z2", digits=301, state=HALF), "limit of 300"),
        (lambda: hr.expect("z1 z2", np.zeros((3, 2)), state=hr.Ground(delta=[0, 2])), "of delta does not broadcast"),
        (lambda: module(2, "xxz").components(), "delta"),
    ],
)
def test_what_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("eval z1 --delta -1", "ferromagnet"),
        ("eval z1 --delta nan", "takes a real number"),
        ("eval z1 --delta 2j", "takes a real number"),
        ("eval z1 --delta 2 --modules folder", "not with --modules"),
        ("generate --delta 2", "goes with --spec"),
    ],
)
def test_mistakes_on_the_command_line_are_one_line(arguments, message, capsys):
    assert main(arguments.split()) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
