"""Derive everything that the paper prints, and write it up."""

from pathlib import Path

from heisenrho import __version__, precise
from heisenrho._support.figures import check_replaceable, write_figure
from heisenrho.generator.emit.render import fill_template
from heisenrho.paper import comparisons, figures
from heisenrho.runtime.support.files import digest, write_atomically


def _table(rows: list[comparisons.Comparison]) -> str:
    lines = ["| Quantity | Published | heisenrho | Agrees |", "|---|---|---|---|"]
    lines += [
        f"| `{row.name}` | `{row.published}` | `{row.ours}` | {'yes' if row.agrees else '**NO**'} |" for row in rows
    ]
    return "\n".join(lines) + "\n"


def _stamped(text: bytes) -> bytes:
    """With a last line by which we know the report again, as long as no one has edited it."""
    return text + f"<!-- heisenrho {digest(text)} -->\n".encode()


def _check_replaceable(folder: Path) -> None:
    if (report := folder / "report.md").exists() and (old := report.read_bytes()) != _stamped(
        old.rpartition(b"<!--")[0]
    ):
        raise ValueError(f"{report} exists, and is not as heisenrho wrote it; pass --force to replace it")
    for name in ("eigenvalues.png", "entropy.png"):
        check_replaceable(folder / name)


def write_report(folder: Path, *, force: bool) -> tuple[Path, int, int]:
    """The path of the report, how many results agree, and how many there are."""
    if not force:
        _check_replaceable(folder)
    folder.mkdir(parents=True, exist_ok=True)
    spectra = [precise.spectrum(n=n) for n in range(1, 7)]
    entropies = [precise.entropy(n=n) for n in range(1, 7)]
    tables = {
        "elements": list(comparisons.elements()),
        "named": list(comparisons.named_quantities()),
        "strings": list(comparisons.strings()),
        "eigenvalues": list(comparisons.smallest_eigenvalues(spectra)),
        "entropies": list(comparisons.entropies(entropies)),
        "correlators": comparisons.correlators(),
        "relations": list(comparisons.linear_relations()),
    }
    verdicts = [row.agrees for rows in tables.values() for row in rows]
    holes = {name: _table(rows) for name, rows in tables.items()}
    for first in (1, 4):
        holes[f"fit_from_{first}"] = f"{comparisons.conformal_fit(range(first, 7), entropies[first - 1 :])[0]:.5f}"
    text = fill_template("report.md.jinja", version=__version__, agreeing=sum(verdicts), total=len(verdicts), **holes)
    write_figure(folder / "eigenvalues.png", figures.eigenvalue_figure, spectra)
    write_figure(folder / "entropy.png", figures.entropy_figure, entropies)
    write_atomically(folder / "report.md", _stamped(text.encode()))
    return folder / "report.md", sum(verdicts), len(verdicts)
