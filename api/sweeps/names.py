"""Names of axes and observables, which become folder names in a store."""

import re
from collections.abc import Sequence
from typing import Any

RESERVED = ("lam", "site", "point", "progress", "zarr.json")


def default_name(text: str) -> str:
    """The name of an observable that was given none: its text, made fit for a folder."""
    return re.sub(r"^\.", "0.", " ".join(text.split()).replace("/", "÷"))


def check_names(names: Sequence[Any], what: str, taken: Sequence[str] = ()) -> None:

    seen = {name for name in (*RESERVED, *taken)}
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
