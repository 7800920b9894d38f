"""Code and tables as the text of files. The same input gives the same bytes."""

import json
from importlib.resources import files
from typing import Any

from jinja2 import Environment, FunctionLoader, StrictUndefined

from heisenrho.runtime.circuit.tables import text_digest
from heisenrho.runtime.support.files import Files

_TEMPLATES = Environment(
    loader=FunctionLoader(lambda name: files("heisenrho.templates").joinpath(name).read_text("utf-8")),
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    keep_trailing_newline=True,
)


def fill_template(template: str, /, **holes: Any) -> str:
    return _TEMPLATES.get_template(template).render(holes)


def tables_text(value: Any, depth: int = 0) -> str:
    """JSON with a line for each table."""
    if not isinstance(value, dict) or not value:
        return json.dumps(value, separators=(",", ":"))
    lines = (f"{' ' * (depth + 1)}{json.dumps(key)}: {tables_text(item, depth + 1)}" for key, item in value.items())
    return "{\n" + ",\n".join(lines) + f"\n{' ' * depth}}}"


def render(name: str, template: str, tables: dict[str, Any], **holes: Any) -> Files:
    """The module `name` and its tables."""
    data = tables_text(tables) + "\n"
    source = fill_template(template, name=name, template=template, digest=text_digest(data), **holes)
    return {f"{name}.py": source, f"{name}.json": data}
