"""The one table in an .xlsx file, as text with a tab between cells."""

import re
import warnings
import zipfile
from contextlib import closing
from itertools import zip_longest
from pathlib import Path
from typing import Any

from heisenrho._support.extras import require

_UNCOMPUTED = "#FORMULA! no saved value: open and save the workbook"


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
    # Programs that cannot compute save 0 for each formula, and ask for this. openpyxl shows it as set if it is missing.
    with zipfile.ZipFile(path) as archive:
        is_stale = re.search(rb'fullCalcOnLoad="[1t]|calc(?:OnSave|Completed)="[0f]', archive.read("xl/workbook.xml"))
    lines, width = [], max(map(len, rows))
    for cells, values in zip_longest(rows, _sheets(path, formulas=False).get(name, []), fillvalue=()):
        pairs = zip_longest(cells, values)
        shown = (_UNCOMPUTED if cell != value and (is_stale or value is None) else value for cell, value in pairs)
        texts = ["" if value is None else " ".join(str(value).replace('"', "'").split()) for value in shown]
        lines.append("\t".join(texts + [""] * (width - len(texts))))
    return "\n".join(lines)
