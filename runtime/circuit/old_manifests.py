"""The formats 1 and 2 of `formulas.json`. They hold copies of a user's files, where format 3 has their expressions."""

import tempfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from heisenrho.runtime.support.files import formulas_digest


class Copies(NamedTuple):
    own: str  # the text of the user's file
    ours: str  # that of formulas.py, which supplies the rest
    neighbours: Mapping[str, str]  # the files that it imports, by their paths from its folder

    def of_user(self, source: Path) -> dict[str, str]:
        return {source.name: self.own, **self.neighbours}


def upgraded(snapshot: dict[str, Any], source: Path) -> dict[str, Any]:
    """The fields of a `Snapshot`, for formulas that were at `source`."""
    copies = Copies(snapshot["own"], snapshot["ours"], snapshot.get("neighbours", {}))
    contents = {file: text.encode() for file, text in copies.of_user(source).items()}
    # A copy has lost its file's encoding. So the files themselves are asked, if none of them has changed.
    with suppress(OSError):
        on_disk = {file: (source.parent / file).read_bytes() for file in contents}
        if formulas_digest(*on_disk.values()) == snapshot["digest"]:
            contents = on_disk
    files = {file: formulas_digest(content) for file, content in contents.items()}
    return {"digest": snapshot["digest"], "files": files, "model": copies}


def write_out(texts: Mapping[str, str], parent: Path) -> Path:
    """Put copies into a new folder in `parent`, which only the user can read."""
    place = Path(tempfile.mkdtemp(prefix="earlier_formulas_", dir=parent)).resolve()
    for number, (file, text) in enumerate(texts.items()):
        target = (place / file).resolve()
        if place not in target.parents:  # a manifest may come from anyone
            target = place / f"{number}.py"
        target.parent.mkdir(parents=True, exist_ok=True)
        with target.open("x", encoding="utf-8") as new:
            new.write(text)
    return place
