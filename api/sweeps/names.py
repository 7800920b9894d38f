"""Names of axes and observables, which become folder names in a store."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Any

from heisenrho._support.results import STATE_PARAMETERS, coordinate_of

RESERVED = ("lam", "site", *map(coordinate_of, STATE_PARAMETERS), "point", "progress", "zarr.json")
# What Windows allows in no file name, and the names of its devices.
_FORBIDDEN = re.compile(r'[<>:"|?*]|[. ]$')
_DEVICE = re.compile(r"^(?:con|prn|aux|nul|com[0-9]|lpt[0-9])(?= *(?:\.|$))", re.IGNORECASE)


def default_name(text: str) -> str:
    """The name of an observable that was given none: its text, made fit for a folder."""
    return re.sub(r"^\.", "0.", " ".join(text.split()).replace("/", "÷"))


def check_names(names: Sequence[Any], what: str, taken: Sequence[str] = ()) -> None:
    seen = {*RESERVED, *taken}
    for name in names:
        if not (
            isinstance(name, str)
            and re.fullmatch(r"[^./\\\x00-\x1f][^/\\\x00-\x1f]*", name)
            and len(name.encode()) <= 200
        ):
            raise ValueError(
                f"{name!r:.60} cannot name {what}: use text of up to 200 bytes, without slashes or a leading dot"
            )
        if name in seen:
            raise ValueError(f"{name!r} cannot name {what}: the sweep already uses that name")
        seen.add(name)


def _folded(name: str) -> str:
    """Windows and macOS take names that differ only in case, or in how an accent is encoded, for one."""
    return unicodedata.normalize("NFC", name).casefold()


def folder_names(names: Sequence[str]) -> dict[str, str]:
    """Another name for each of these that could not name a folder on every system."""
    taken, folders = set(RESERVED), {}
    safe = {name: _DEVICE.sub(r"\g<0>_", _FORBIDDEN.sub("_", name)) for name in names if name not in RESERVED}
    # Names that are fine as they are come first, and so keep their folders.
    for name in sorted(safe, key=lambda name: safe[name] != name):
        folder = safe[name]
        while _folded(folder) in taken or (folder != name and folder in names):
            folder += "_"
        taken.add(_folded(folder))
        if folder != name:
            folders[name] = folder
    return folders
