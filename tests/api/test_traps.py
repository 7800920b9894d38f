"""What a new user is likely to try: it works, or one line says what to do."""

import json

import matplotlib
import mpmath
import numpy as np
import pytest
from own_formulas import written
from support import assert_close, product_matrix

import heisenrho as hr
from heisenrho.cli import main


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """A command's status, its output and its lines of standard error."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        status, printed = main(arguments), capsys.readouterr()
        return status, printed.out, printed.err.splitlines()

    return run


def test_an_axis_that_is_named_like_a_state_but_does_not_drive_it(run):
    energy = ["--grid", "delta=0:2:3", "--observe", "e=2*x1 x2 + delta*z1 z2", "--force", "--out", "e.npz"]
    status, _, lines = run("sweep", *energy)
    assert status == 2 and len(lines) == 1 and "--delta delta" in lines[0]
    assert run("sweep", *energy, "--delta", "delta")[::2] == (0, [])
    assert_close(np.load("e.npz")["e"][:2], [-1 / np.pi, 0.25 - np.log(2)], atol=1e-12, rtol=0)
    with pytest.raises(ValueError, match=r"hr.Ground\(delta=Δ\)"):
        hr.sweep(lambda: [0, 0], {"Δ": [0.5]}, observe={"e": "Δ*z1 z2"})
    with pytest.raises(ValueError, match=r"hr.Thermal\(T=T\)"):
        hr.sweep(lambda: [0, 0], {"T": [0.5]}, observe={"e": "z1 z2/T"})


@pytest.mark.parametrize(
    ("arguments", "notice"),
    [
        (["eval", "z1 z2", "--lam", "0,0.3"], "--lam is real"),
        (["eval", "z1 z2", "--lam", "0,pi/4", "--digits", "5"], "--lam is real"),
        (["sweep", "--observe", "z1 z2", "--lam", "0,t", "--grid", "t=-1:0:3", "--out", "o.csv"], "--lam is real"),
        (["eval", "z1 z2", "--lam", "0.3,0.3"], None),
        (["eval", "z1 z2", "--lam", "0,0.3i"], None),
        (["eval", "entropy(1)", "entropy([4])", "entropy(2, 3)"], None),
    ],
)
def test_notices(run, arguments, notice):
    status, _, lines = run(*arguments)
    assert status == 0 and [notice in line for line in lines] == [True] * bool(notice)


def test_the_entropy_of_the_first_n_sites(run):
    status, printed, lines = run("eval", "entropy(n=4)", "entropy(n=2, order=2)", "--json")
    expected = [hr.entropy(n=4), hr.entropy(n=2, order=2)]
    assert (status, lines) == (0, []) and list(json.loads(printed).values()) == pytest.approx(
        expected, abs=1e-12, rel=0
    )
    for text in ("entropy(n=0)", "entropy(n=999999999)", "entropy(1, n=2)"):
        assert run("eval", text)[0] == 2


def test_each_run_says_how_many_points_it_read(run, tmp_path):
    (tmp_path / "p.csv").write_text("0,0.3j,0.5j\n0.1j,0.45j,0.7j")
    lines = run("sweep", "--points", "p.csv", "--observe", "z1 z2", "--out", "o.csv")[2]
    assert lines == ["p.csv: read 2 points of 3 sites, with imaginary λ"]


@pytest.mark.parametrize(
    ("text", "factor"), [("2*z1 2*z2", 4), ("2 z1 2 z2", 4), ("z1 1/2 z2", 0.5), ("(z1) 2j*z2", 2j), ("z1^1 3(z2)", 3)]
)
def test_a_coefficient_after_a_space(text, factor):
    assert np.array_equal(hr.ops.parse(text).matrix(2), factor * product_matrix("z1 z2", 2))


@pytest.mark.parametrize("text", ["z1 2", "1 000*z1", "z1.5*z2", "z1 2 + z2"])
def test_a_stray_number_is_still_refused(text):
    with pytest.raises(ValueError, match="expected an operation"):
        hr.ops.parse(text)


@pytest.mark.parametrize("length", [2, 6, 10])
def test_rings_at_minus_one_half_whose_root_meets_a_site(length):
    ring = hr.Ring(length, delta=-0.5)
    energy = hr.bethe.ground_state(length, -0.5).energy / length
    assert hr.expect("2*x1 x2 - z1 z2/2", state=ring) == pytest.approx(energy, abs=1e-12, rel=0)
    assert length > 2 or hr.expect("z1 z2", state=ring) == pytest.approx(-0.25, abs=1e-12, rel=0)


def test_a_plot_needs_no_latex_whatever_the_settings(run, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", "")
    with matplotlib.rc_context({"text.usetex": True}):
        assert run("sweep", "--lam", "0,i*t", "--grid", "t=0:1:5", "--observe", "z1 z2", "--plot", "p.png")[0] == 0
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")


def test_messages_point_the_right_way(run):
    for state in (hr.Ring(40), hr.Thermal(1), hr.Ground(delta=0.5)):
        with pytest.raises(ValueError, match="n = 9 is not available") as refusal:
            hr.expect("z1 z9", state=state)
        assert "precise" not in str(refusal.value)
    with pytest.raises(ValueError, match=r"1 to 8 sites$"):
        hr.precise.expect("z1 z9", state=hr.Ring(40))
    with pytest.raises(ValueError, match=r"hr\.precise"):
        hr.expect("z1 z9")
    status, _, (line,) = run("eval", "z1 z9")
    assert status == 2 and "--digits" in line
    with pytest.raises(ValueError, match=r"not linear in ρ.*hr\.entropy"):
        hr.compile({"s": "entropy"})


@pytest.mark.parametrize("calls", [hr, hr.precise], ids=["compiled", "precise"])
def test_no_measure_of_a_rho_that_is_not_positive(calls):
    state, lam = hr.Custom(lambda a, b: (a - b) ** 2 - mpmath.mpf(1)), [[0, 0.5j], [0, 0.9j]]
    assert float(calls.concurrence(1, 2, lam[0], state=state)) == pytest.approx(0.75, abs=1e-12, rel=0)
    for measure in (calls.concurrence, calls.negativity, calls.mutual_information):
        with pytest.raises(ValueError, match=r"at lam\[1\], ρ has the eigenvalue -0.05"):
            measure(1, 2, lam, state=state)


@pytest.mark.parametrize("observe", ["concurrence(1, 2)", "entropy", "entropy(order=0.5)"])
def test_a_sweep_names_the_point_that_it_refuses(observe, tmp_path):
    state = hr.generate(written("def omega(x): return x**2 - 1", tmp_path), sites=[2], verify=False)
    with pytest.raises(ValueError, match=r"at t = 0.75, ρ has the eigenvalue"):
        hr.sweep(lambda t: [0, 1j * t], {"t": np.arange(9) / 8}, observe=observe, state=state, chunk=4)
