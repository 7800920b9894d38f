"""Draft the code of a module, and load a draft so that it can be run."""

from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from heisenrho.generator.emit.drafts import Draft, ExplicitCode
from heisenrho.generator.emit.program import recursion_code
from heisenrho.generator.emit.render import render
from heisenrho.generator.model import Model
from heisenrho.runtime.circuit.circuit import Circuit
from heisenrho.runtime.support.files import Files, import_file, write_files


def new_recursion_draft(model: Model, sites: int) -> Draft:
    return Draft(model, sites, recursion_code(model, sites))


# Not for the longest chains, whose drafts take gigabytes.
recursion_draft = cache(new_recursion_draft)


def load_circuit(files: Files) -> Circuit:
    with TemporaryDirectory() as folder:
        write_files(files, Path(folder))
        source = next(name for name in files if name.endswith(".py"))
        return import_file(Path(folder, source)).EVALUATOR.circuit


@cache
def recursion_circuit(model: Model, sites: int) -> Circuit:
    return load_circuit(render(recursion_draft(model, sites)))


def circuit_of(draft: Draft) -> Circuit:
    """Of a family's `fastest_draft`."""
    is_explicit = isinstance(draft.code, ExplicitCode)
    return load_circuit(render(draft)) if is_explicit else recursion_circuit(draft.model, draft.sites)
