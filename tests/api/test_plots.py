"""The figures of `heisenrho sweep --plot`."""

import numpy as np
import pytest
from support import assert_close

import heisenrho as hr
from heisenrho.cli import main
from heisenrho.figures import panels
from heisenrho.figures.labels import observable_label
from heisenrho.figures.scales import poles_between


@pytest.fixture
def draw(tmp_path, monkeypatch):
    """Runs the command, and returns the figure that it saved."""
    figures, make = [], panels.draw
    monkeypatch.setattr(panels, "draw", lambda *arguments: figures.append(make(*arguments)) or figures[-1])

    def run(*arguments, name="figure.png"):
        assert main(["sweep", *arguments, "--plot", str(tmp_path / name), "--force"]) == 0
        return figures[-1]

    return run


def test_a_short_axis_gives_a_line_for_each_value(draw):
    figure = draw("--ring", "L", "--theta", "0,t", "--grid", "L=4,6,8,32", "--grid", "t=0:2:9", "--observe", "z1 z3")
    (panel,) = figure.axes
    assert [line.get_label() for line in panel.lines] == [f"$L$ = {length}" for length in (4, 6, 8, 32)]
    assert panel.lines[0].get_ydata()[0] == pytest.approx(1 / 12, abs=1e-12, rel=0) and not panel.collections
    assert (panel.get_xlabel(), panel.get_ylabel()) == ("$t$", r"$\langle S_{1}^{z} S_{3}^{z} \rangle$")
    assert "ring of L sites, leading rapidities 0,t" in " ".join(figure.get_supxlabel().split())


def test_a_long_whole_axis_gives_lines_and_a_colour_bar(draw):
    panel, bar = draw("--lam", "0, i*a", "--grid", "g=1:12:12", "--grid", "a=0:1:30", "--observe", "g*z1 z2").axes
    assert len(panel.lines) == 12 and bar.get_ylabel() == "$g$"


@pytest.mark.parametrize(("grid", "scale"), [("a=log:0.01:100:20", "log"), ("a=0.01:100:20", "linear")])
def test_a_log_grid_gets_a_log_axis(grid, scale, draw):
    figure = draw("--lam", "0, i*a*b", "--grid", grid, "--grid", "b=3", "--observe", "entropy")
    assert (figure.axes[0].get_xscale(), figure.axes[0].get_ylabel()) == (scale, "$S$ (bits)")
    assert figure.get_supxlabel() == "λ = (0, i*a*b); ground state of the infinite chain; b = 3"


@pytest.mark.parametrize("operator", ["z1 z2", "z1 z3"])
def test_lines_break_at_poles(operator, draw):
    (panel,) = draw("--lam", "0, a, 0", "--grid", "a=0:4.5:200", "--observe", operator).axes
    x = panel.lines[0].get_xdata()
    crossed = [pole for pole in (2, 3, 4) if ((x[:-1] < pole) & (pole < x[1:])).any()]
    assert crossed == [] and np.isfinite(x).sum() == 200 and np.isnan(x).sum() <= 6
    assert max(map(abs, panel.get_ylim())) < np.nanmax(abs(panel.lines[0].get_ydata())) / 2


def test_curves_without_poles_stay_whole():
    x = np.linspace(-3, 3, 60)
    noise = 1e-16 * np.random.default_rng(0).normal(size=60)
    for curve in (abs(x), np.sqrt(abs(x)), np.tanh(30 * x), np.sin(5 * x), np.exp(20 * x), np.sign(x), noise):
        assert len(poles_between(curve)) == 0


def test_signed_data_get_a_diverging_colour_map(draw):
    grids = ["--grid", "a=-1:2:20", "--grid", "b=log:0.1:10:20"]
    figure = draw("--lam", "0, i*a, i*b", *grids, "--observe", "x1 y2 z3", "--observe", "entropy")
    signed, positive = (panel.collections[0] for panel in figure.axes if panel.get_xlabel())
    assert (signed.cmap.name, positive.cmap.name) == ("RdBu_r", "viridis") and signed.norm(0) == 0.5
    assert signed.axes.get_yscale() == "log"


@pytest.mark.parametrize(("name", "start"), [("a.pdf", b"%PDF"), ("a.svg", b"<?xml"), ("a.png", b"\x89PNG")])
def test_formats_and_users_text(name, start, draw, tmp_path):
    texts = [r"$^_{x$=z1 z2", "(a_1*z1)^2 z2^2", "2j*u1 d2/3 - 1e-3*{dimer(1)}", "a_1^a_1 * p1 m2"]
    draw("--lam", "0, i*a_1", "--grid", "a_1=0.1:1:3", *(f"--observe={text}" for text in texts), name=name)
    assert (tmp_path / name).read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("text", "label"),
    [
        ("entropy(1, 2, order=2, base=e)", "$S_{2}(1,2)$ (nats)"),
        ("mutual_information([1], [3, 4])", "$I(1:3,4)$ (bits)"),
        ("g^2*S1.S3", r"$\langle g ^{2} \, \mathbf{S}_{1}\cdot\mathbf{S}_{3} \rangle$"),
        ("Sp1 Sm12", r"$\langle S_{1}^{+} S_{12}^{-} \rangle$"),
    ],
)
def test_labels(text, label):
    assert observable_label(text) == label


def test_curves_that_share_a_unit_share_a_panel(draw):
    texts = ["z1 z2", "sigmax1 sigmax3", "entropy(1, 2)", "mutual_information(1, 2)"]
    arguments = ["--lam", "0, i*t, 0", "--grid", "t=0:2:20", *(f"--observe={text}" for text in texts)]
    correlators, entropies = draw(*arguments, "--together").axes
    assert (correlators.get_ylabel(), entropies.get_ylabel()) == ("expectation value", "bits")
    assert len(correlators.lines) == 2 and r"\sigma_{3}^{x}" in correlators.get_legend().get_texts()[1].get_text()
    assert [panel.get_subplotspec().get_geometry()[:2] for panel in draw(*arguments).axes] == [(2, 2)] * 4


def test_a_plane_with_its_phase_boundaries():
    grid = {"a": np.linspace(0.1, 3, 10), "b": np.linspace(0.1, 4, 10)}
    result = hr.sweep(grid=grid, observe="magnetisation", state=lambda a, b: hr.Ground(a, b))
    panel, _ = hr.plot(result, boundaries=True).axes
    assert (panel.get_xlabel(), panel.get_ylabel()) == (r"$\Delta$", "$h$")
    (deltas, saturation), (_, plateau) = panel.lines[0].get_data(), panel.lines[2].get_data()
    assert_close(saturation, 1 + deltas, atol=1e-15, rtol=0)
    assert_close(np.interp(2, deltas, plateau), 0.3898, atol=1e-3, rtol=0)
    with pytest.raises(ValueError, match="heat maps"):
        hr.plot(result, together=True)
    with pytest.raises(ValueError, match="delta and field"):
        hr.plot(result.isel(a=0), boundaries=True)


def test_a_figure_from_python(tmp_path):
    observe = {"S1.S2": "S1.S2", "mine": lambda rho: rho[:, 0, 0].real}
    figure = hr.plot(hr.sweep(lambda t: [0, 1j * t], {"t": [0, 0.5, 1.5]}, observe=observe), tmp_path / "a.svg")
    assert [r"\mathbf{S}" in panel.get_ylabel() or panel.get_ylabel() for panel in figure.axes] == [True, "mine"]
    assert (tmp_path / "a.svg").read_text().startswith("<?xml")
