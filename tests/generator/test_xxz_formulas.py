"""The formulas of the XXZ chain: their certificate, and what becomes of an edit."""

import pytest
from support import ROOT, copy_package, python

from heisenrho.generator.formula_files import our_formulas
from heisenrho.generator.pipeline import generate

OURS = (ROOT / "generator" / "formulas_xxz.py").read_text("utf-8")


def edited(old, new):
    assert OURS.count(old) == 1
    return OURS.replace(old, new)


@pytest.mark.parametrize("sizes", [[1, 2, 3, 4], pytest.param([5, 6], marks=pytest.mark.slow)])
def test_the_committed_modules_pass_the_certificate(sizes):
    stages = []
    files = generate(sizes, our_formulas(OURS.encode(), "xxz"), report=stages.append)
    assert f"n = {sizes[-1]}: checking the functional relations of the XXZ chain" in stages
    assert f"n = {sizes[-1]}: checking that the poles at equal λ cancel" in stages
    assert len(files) == 2 * len(sizes)
    assert all((ROOT / "generated" / name).read_text("utf-8") == text for name, text in files.items())


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[0, c, b, 0]", "[0, -c, b, 0]", "relation"),
        ("/ bracket(x + 1), 1 / bracket(x + 1)", "/ bracket(x + 2), bracket(2) / bracket(x + 2)", "intertwining"),
        ("L(y - 1) * operator * L(-y - 1)", "L(y) * operator * L(-y)", "relation"),
        ("return -bracket(lam_i - lam_p)", "return bracket(lam_i - lam_p)", "reduction relation"),
        ("bracket(m * x) / bracket(m)", "bracket(m * x) / m", "relation|poles"),
        ("else -omega_prime", "else -omega", "transposition relation"),
        ("smeared(1, x)", "smeared(2, x)", "omega.*runtime integrates"),
        ("I * s - bracket", "2 * I * s - bracket", "omega_prime.*runtime integrates"),
        ("lam_p - (lam_i + lam_j) / 2", "lam_p - lam_i", "offset"),
    ],
)
def test_a_wrong_formula_is_refused(old, new, message):
    with pytest.raises(ValueError, match=message):
        generate([2, 4], our_formulas(edited(old, new).encode(), "xxz"))


def test_poles_that_do_not_cancel_are_refused_even_without_the_certificate():
    formulas = our_formulas(edited("return 2 / bracket(x)", "return 2 / bracket(x) ** 3").encode(), "xxz")
    with pytest.raises(ValueError, match="poles at equal λ do not cancel"):
        generate([2], formulas, verify=False)


@pytest.mark.slow
def test_an_edit_is_noticed_and_then_shows(tmp_path):
    package = copy_package(tmp_path)
    script = "import heisenrho as hr; print(hr.expect('z1 z2', [0, 0.5j], state=hr.Ground(delta=0.3)).real)"

    def run():
        return python("-c", script, cwd=tmp_path, check=False, HEISENRHO_ALWAYS_COMPILE="")

    before = run()
    (package / "generator" / "formulas_xxz.py").write_text(edited("2 / bracket(x)", "4 / bracket(x)"), "utf-8")
    refused = run()
    assert refused.returncode and "xxz2 is older than" in refused.stderr and "formulas_xxz.py" in refused.stderr
    python("-m", "heisenrho", "generate", "--sites", "2", "--no-verify", cwd=tmp_path)
    after = run()
    assert not after.stderr and float(after.stdout) == pytest.approx(2 * float(before.stdout), abs=1e-12, rel=0)
