"""The one table in an .xlsx file, as text with a tab between cells."""

import warnings
from contextlib import closing
from pathlib import Path
from typing import Any

from heisenrho._support.extras import require


def _sheets(path: Path, formulas: bool) -> dict[str, list[tuple[Any, ...]]]:
    """The rows of each sheet that is not empty."""
    import openpyxl

    sheets = {}
    with path.open("rb") as file, warnings.catch_warnings(action="ignore"):  # about styles and the like
        try:
            with closing(openpyxl.load_workbook(file, read_only=True, data_only=not formulas)) as book:
                for sheet in book.worksheets:
                    sheet.reset_dimensions()  # some programs state them wrongly
                    sheets[sheet.title] = list(sheet.values)
        except Exception as error:  # openpyxl passes on whatever its parsers raise
            raise ValueError(f"the workbook cannot be read ({error}); save it again, or as CSV") from None
    return {name: rows for name, rows in sheets.items() if any(cell is not None for row in rows for cell in row)}


def workbook_text(path: Path) -> str:
    require("reading .xlsx", "xlsx", "openpyxl")
    written = _sheets(path, formulas=True)
    if len(written) != 1:
        raise ValueError(f"the workbook must have one sheet with cells, not {list(written)}; save that one as CSV")
    ((name, rows),) = written.items()
    lines, width = [], max(map(len, rows))
    for number, (cells, values) in enumerate(zip(rows, _sheets(path, formulas=False).get(name, [()] * len(rows))), 1):
        if sum(cell is not None for cell in cells) > sum(value is not None for value in values):
            raise ValueError(f"row {number} has a formula with no saved value; open the workbook and save it again")
        texts = ["" if value is None else " ".join(str(value).replace('"', "'").split()) for value in values]
        lines.append("\t".join(texts + [""] * (width - len(texts))))
    return "\n".join(lines)
