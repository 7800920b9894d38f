"""A draft as the text of files. The same draft gives the same bytes.

Templates have named holes and nothing else. Every choice and every repetition is made here.
"""

from collections.abc import Iterable
from importlib.resources import files
from typing import Any, NamedTuple

import sympy
from jinja2 import Environment, FunctionLoader, StrictUndefined

from heisenrho.generator.algebra.su2 import paths
from heisenrho.generator.derive.omega import series_of
from heisenrho.generator.emit.drafts import Draft, ExplicitCode, Kernel, Lines, RecursionCode
from heisenrho.generator.emit.printer import assignment, to_python, with_definitions
from heisenrho.generator.emit.tables import tables_text
from heisenrho.generator.model import Model, x
from heisenrho.runtime.circuit.tables import FORMAT, text_digest
from heisenrho.runtime.support.files import Files

_TEMPLATES = Environment(
    loader=FunctionLoader(lambda name: files("heisenrho.templates").joinpath(name).read_text("utf-8")),
    undefined=StrictUndefined,
    keep_trailing_newline=True,
)
# `Chain` holds three values for each ordered pair of sites.
_CHAIN_SQUARES = 3


class CommonHoles(NamedTuple):
    """The holes that every kind of module has."""

    format: int
    sites: int
    method: str  # for the docstring
    imports: str
    kernels: str
    ball_omega: str
    cells: int


def fill_template(template: str, /, **holes: Any) -> str:
    return _TEMPLATES.get_template(template).render(holes)


def _piece(template: str, /, **holes: Any) -> str:
    """Text for a hole of another template."""
    return fill_template(template, **holes).rstrip("\n")


def _lines(lines: Iterable[str]) -> str:
    return "\n".join(lines)


def _kernels(kernels: Iterable[Kernel]) -> str:
    """Each is followed by two blank lines."""
    return "".join(
        fill_template(
            "kernel.py.jinja", name=name, parameters=", ".join(parameters), summary=summary, body=_lines(body)
        )
        + "\n\n"
        for name, parameters, summary, body, _ in kernels
    )


def _ball_omega(model: Model) -> str:
    """The closed form of ω, with a statement for each digamma function."""
    closed_form = series_of(model).closed_form(x)
    functions = sorted(closed_form.atoms(sympy.polygamma), key=sympy.default_sort_key)
    names = dict(zip(functions, sympy.numbered_symbols("psi")))
    lines = [f"{name} = ({to_python(sympy.together(psi.args[1]))}).digamma()" for psi, name in names.items()]
    lines += [assignment("value", closed_form.xreplace(names)), "return value"]
    return _piece("ball_omega.py.jinja", body=_lines(with_definitions({"one": "0 * x + 1"}, lines)))


def _explicit_method(example: Lines) -> str:
    method = _piece("explicit.txt.jinja")
    return f"{method}\n{_piece('example.txt.jinja', example=_lines(example))}" if example else method


def _recursion_kernels(code: RecursionCode, sites: int) -> str:
    return _piece(
        "recursion.py.jinja",
        sites=sites,
        step_numbers=_lines(f"{name} = {number}" for name, number in code.step_numbers.items()),
        one_square=sites**2,
        two_squares=2 * sites**2,
        all_squares=_CHAIN_SQUARES * sites**2,
        site_names=", ".join(f"p{site}" for site in range(1, sites + 1)),
        site_numbers=", ".join(str(site) for site in range(1, sites + 1)),
        body=_lines(code.body),
        rotation=_lines(code.rotation),
        kernels=_kernels((*code.levels, *code.pairs, *code.polynomials)),
    )


def common_holes(draft: Draft) -> CommonHoles:
    match draft.code:
        case ExplicitCode(body, example):
            method, imports, cells = _explicit_method(example), "kernel, one_of", 0
            kernels = _piece("explicit.py.jinja", body=_lines(body))
        case RecursionCode() as code:
            method = _piece("recursion.txt.jinja")
            imports = "Chain, accumulate, apply, exchange, kernel, one_of, scale, square"
            kernels, cells = _recursion_kernels(code, draft.sites), _CHAIN_SQUARES * draft.sites**2 + code.cells
    return CommonHoles(FORMAT, draft.sites, method, imports, kernels, _ball_omega(draft.model), cells)


def render(draft: Draft) -> Files:
    """The module rho_n and its tables."""
    name, tables = f"rho{draft.sites}", tables_text(draft, observables={}) + "\n"
    source = fill_template(
        "module.py.jinja",
        **common_holes(draft)._asdict(),
        name=name,
        digest=text_digest(tables),
        sites_in_words="1 site" if draft.sites == 1 else f"{draft.sites} neighbouring sites",
        size=len(paths(draft.sites)),
        dimension=2**draft.sites,
    )
    return {f"{name}.py": source, f"{name}.json": tables}
