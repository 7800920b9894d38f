"""The columns of a table that give each point's state, and those that only may."""

import re
from collections.abc import Collection, Iterable

# The parameters that a column sets, by its heading. All others need an option to name the column.
TAKEN = {"T": "T", "temperature": "T", "delta": "delta", "δ": "delta", "anisotropy": "delta", "field": "field"}
TAKEN |= {f"state_{name.lower()}": name for name in ("T", "delta", "field")}
OPTIONS = {"T": "--temperature", "length": "--ring", "magnetisation": "--magnetisation"}
# What a heading may stand for, with any unit or scale after it, as in T/J or B (tesla).
_SUGGESTED = {
    "T": r"T|k_?B?_?T|(?i:temp|temperature|beta|β)",
    "field": r"[hHB]_?z?|(?i:(?:magnetic[ _]?)?field)",
    "delta": r"[dD]|J_?z|(?i:delta|Δ|anisotropy)",
    "length": r"L|(?i:length|down|twist)|state_(?:length|down|twist)",
    "magnetisation": r"state_magnetisation",
}


def parameter_taken(heading: str) -> str | None:
    return TAKEN.get(heading if heading == "T" else heading.lower())


def parameter_suggested(heading: str) -> str | None:
    matches = (name for name, words in _SUGGESTED.items() if re.fullmatch(rf"(?:{words})(?:\s*[/(\[].*)?", heading))
    return parameter_taken(heading) or next(matches, None)


def has_whole_state(headings: Collection[str]) -> bool:
    """As an exported table has, also after a spreadsheet has changed its case. A small t is no temperature."""
    return "T" in headings and {"delta", "field"} <= {heading.lower() for heading in headings}


def state_columns(headings: Iterable[str], given: Collection[str]) -> dict[str, str]:
    """The heading of the column for each parameter that no option has `given`. What is ambiguous is refused."""
    headings, found = list(headings), dict[str, str]()
    is_export = has_whole_state(headings)
    # An export marks the state's own column, if an axis has taken its name.
    for heading in sorted(headings, key=lambda heading: not heading.startswith("state_")):
        if (name := parameter_taken(heading)) and name not in given:
            if name in found and not is_export:
                raise ValueError(f"the columns {found[name]!r} and {heading!r} both give {name}; remove one")
            found.setdefault(name, heading)
    for heading in headings:
        name = "T" if heading == "t" else parameter_suggested(heading)
        if name and name not in (*found, *given) and (heading.startswith("state_") or not is_export):
            option = OPTIONS.get(name, f"--{name}")
            raise ValueError(
                f"the column {heading!r} may belong to the state; say so, as in {option} {heading} for a plain name, "
                f"or give {option} a number to leave the column out"
            )
    return found
