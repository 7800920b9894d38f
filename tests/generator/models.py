"""Formulas files that differ from ours."""

from support import ROOT

from heisenrho.generator.formula_files import read_formulas

OURS = (ROOT / "generator" / "formulas.py").read_text("utf-8")
EDITS = {
    "ours": {},
    # The same ρ, in another convention.
    "normalisation": {
        "return 2 / (x**2 - 1)": "return 4 / (x**2 - 1)",
        "return Rational(1, 2) + Sum((-1) ** k * 2 * k": "return Rational(1, 4) + Sum((-1) ** k * k",
    },
    "omega": {"return Rational(1, 2) + Sum(": "return Rational(1, 4) + 3 * Sum("},
    # Every gate at 2λ, which moves the pole of R to 1/2.
    "stretched": {
        "x / (x + 1), 1 / (x + 1)": "2 * x / (2 * x + 1), 1 / (2 * x + 1)",
        "return (x**2 - 1) / 4": "return (4 * x**2 - 1) / 4",
        "return lam_p - (lam_i + lam_j) / 2": "return 2 * lam_p - lam_i - lam_j",
        "return -(lam_i - lam_p)": "return -4 * (lam_i - lam_p)",
        "return 2 / (x**2 - 1)": "return 2 / (4 * x**2 - 1)",
    },
    # The same ρ, summed in another order.
    "reordered": {"[*range(1, paired), final]": "[final, *range(1, paired)]"},
}


def formulas_file(name, folder):
    text = OURS
    for old, new in EDITS[name].items():
        assert text.count(old) == 1
        text = text.replace(old, new)
    path = folder / f"{name}.py"
    path.write_text(text, "utf-8")
    return path


def edited_formulas(name, folder):
    return read_formulas(formulas_file(name, folder))
