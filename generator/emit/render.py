"""A draft as the text of files. The same draft gives the same bytes.

Templates have named holes and nothing else. Every choice and every repetition is made here.
"""

from collections.abc import Iterable
from importlib.resources import files
from typing import Any

from jinja2 import Environment, FunctionLoader, StrictUndefined

from heisenrho.generator.emit.drafts import Draft, Kernel, RecursionCode
from heisenrho.generator.emit.family import family_of
from heisenrho.generator.emit.tables import tables_text
from heisenrho.runtime.circuit.tables import FORMAT, text_digest
from heisenrho.runtime.support.files import Files

_TEMPLATES = Environment(
    loader=FunctionLoader(lambda name: files("heisenrho.templates").joinpath(name).read_text("utf-8")),
    undefined=StrictUndefined,
    keep_trailing_newline=True,
)


def fill_template(template: str, /, **holes: Any) -> str:
    return _TEMPLATES.get_template(template).render(holes)


def piece(template: str, /, **holes: Any) -> str:
    """Text for a hole of another template."""
    return fill_template(template, **holes).rstrip("\n")


def joined(lines: Iterable[str]) -> str:
    return "\n".join(lines)


def _kernels(kernels: Iterable[Kernel]) -> str:
    """Each is followed by two blank lines."""
    return "".join(
        fill_template(
            "kernel.py.jinja", name=name, parameters=", ".join(parameters), summary=summary, body=joined(body)
        )
        + "\n\n"
        for name, parameters, summary, body, _ in kernels
    )


def _parameter_holes(names: list[str]) -> dict[str, str]:
    """Each parameter of ω is a keyword of every function of the module."""
    holes = {
        "keywords": "".join(f", {name}: float | None = None" for name in names),
        "passed": "".join(f", {name}={name}" for name in names),
        "fillers": piece("fillers.py.jinja"),
    }
    if names:
        keywords = ", ".join(f"{name}=np.nan" for name in names)
        values = "".join(f"1.0 * {name}, " for name in names).rstrip()
        holes["fillers"] = piece("fillers_with_parameters.py.jinja", keywords=keywords, values=values)
    return holes


def recursion_kernels(code: RecursionCode, sites: int, inputs: str, opening: str, first_kernels: str = "") -> str:
    """`circuit` takes these inputs, and its `opening` makes `chain`, `total` and the sites of them."""
    return piece(
        "recursion.py.jinja",
        sites=sites,
        step_numbers=joined(f"{name} = {number}" for name, number in code.step_numbers.items()),
        inputs=inputs,
        opening=opening,
        body=joined(code.body),
        kernels=first_kernels + _kernels((*code.levels, *code.pairs, *code.polynomials)),
    )


def site_lists(sites: int) -> tuple[str, str]:
    """The names of the sites, and their numbers."""
    numbers = range(1, sites + 1)
    return ", ".join(f"p{site}" for site in numbers), ", ".join(map(str, numbers))


def common_holes(draft: Draft) -> dict[str, Any]:
    """Those that every kind of module has."""
    return {"format": FORMAT, "sites": draft.sites, **family_of(draft.model).text(draft)._asdict()}


def render(draft: Draft) -> Files:
    """The module, such as rho3 or xxz3, and its tables."""
    family, holes = family_of(draft.model), common_holes(draft)
    name, tables = f"{family.name}{draft.sites}", tables_text(draft, observables={}) + "\n"
    source = fill_template(
        "module.py.jinja",
        **holes,
        **_parameter_holes(holes["parameters"]),
        name=name,
        formulas_digest=repr(draft.origin and draft.origin.digest),
        is_verified=bool(draft.origin and draft.origin.is_verified),
        digest=text_digest(tables),
        sites_in_words="1 site" if draft.sites == 1 else f"{draft.sites} neighbouring sites",
        size=len(family.labels(draft.sites)),
        dimension=2**draft.sites,
    )
    return {f"{name}.py": source, f"{name}.json": tables}
