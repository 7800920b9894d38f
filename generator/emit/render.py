"""A draft as the text of files. The same draft gives the same bytes.

Templates have named holes and nothing else. Every choice and every repetition is made here.
"""

import re
from collections.abc import Iterable
from importlib.resources import files
from typing import Any, NamedTuple

from jinja2 import Environment, FunctionLoader, StrictUndefined

from heisenrho.generator.derive.omega import Expression, closed_form
from heisenrho.generator.emit.ball_code import fraction_body, omega_body, omega_parameters, parameter_names
from heisenrho.generator.emit.drafts import Draft, ExplicitCode, Kernel, Lines, RecursionCode
from heisenrho.generator.emit.tables import basis_labels, tables_text
from heisenrho.generator.model import AnisotropicModel
from heisenrho.runtime.circuit.tables import FORMAT, RHO, XXZ, text_digest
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
    omega_code: str
    omega_arguments: str
    cells: int
    chain: str  # with the next, words for the docstring
    symmetry: str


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


def ball_omega_code(omega: Expression) -> str:
    named = "".join(f" {name} is {symbol.name}." for symbol, name in parameter_names(omega).items())
    return _piece(
        "ball_omega.py.jinja",
        parameters=", ".join(omega_parameters(omega)),
        named=named,
        body=_lines(omega_body(omega)),
    )


def _omega_code(omega: Expression) -> tuple[str, str]:
    """The module's functions for ω, and the arguments that hand them to its evaluator."""
    code, arguments = ball_omega_code(omega), "ball_omega=ball_omega"
    if (sides := omega.fraction()) is None:
        return code, arguments
    parameters = ", ".join(("one", *parameter_names(omega).values()))
    fraction = _piece("ball_fraction.py.jinja", parameters=parameters, body=_lines(fraction_body(omega, sides)))
    return f"{code}\n\n\n{fraction}", f"{arguments}, ball_fraction=ball_fraction"


def _parameter_holes(names: list[str]) -> dict[str, str]:
    """Each parameter of ω is a keyword of every function of the module."""
    holes = {
        "keywords": "".join(f", {name}: float | None = None" for name in names),
        "passed": "".join(f", {name}={name}" for name in names),
        "fillers": _piece("fillers.py.jinja"),
    }
    if names:
        keywords = ", ".join(f"{name}=np.nan" for name in names)
        values = "".join(f"1.0 * {name}, " for name in names).rstrip()
        holes["fillers"] = _piece("fillers_with_parameters.py.jinja", keywords=keywords, values=values)
    return holes


def _explicit_method(example: Lines) -> str:
    method = _piece("explicit.txt.jinja")
    return f"{method}\n{_piece('example.txt.jinja', example=_lines(example))}" if example else method


def _recursion_kernels(code: RecursionCode, sites: int) -> str:
    names, numbers = (", ".join(f"{prefix}{site}" for site in range(1, sites + 1)) for prefix in ("p", ""))
    inputs, opening, tabulate = "chain", "total = components", ""
    if sites > 1:
        opening = f"{names}, total = {numbers}, components"
    if code.rotation is not None:
        inputs = "s, difference, omega, wiring"
        squares = {"one_square": sites**2, "two_squares": 2 * sites**2, "all_squares": _CHAIN_SQUARES * sites**2}
        opening = _piece("opening.py.jinja", site_names=names, site_numbers=numbers, **squares)
        tabulate = fill_template("tabulate.py.jinja", rotation=_lines(code.rotation)) + "\n\n"
    return _piece(
        "recursion.py.jinja",
        sites=sites,
        step_numbers=_lines(f"{name} = {number}" for name, number in code.step_numbers.items()),
        inputs=inputs,
        opening=opening,
        body=_lines(code.body),
        kernels=tabulate + _kernels((*code.levels, *code.pairs, *code.polynomials)),
    )


def _anisotropic_holes(code: RecursionCode, sites: int) -> CommonHoles:
    kernels = _recursion_kernels(code, sites)
    offered = ("accumulate", "apply", "apply_recipe", "kernel", "one_of", "scale")
    imports = [name for name in offered if re.search(rf"\b{name}\b", kernels)]
    return CommonHoles(
        format=FORMAT,
        sites=sites,
        method=_piece("anisotropic.txt.jinja"),
        imports=", ".join(imports),
        kernels=kernels,
        omega_code="# The runtime integrates ω and ω′. The generator has compared them with those of the formulas.",
        omega_arguments="ball_omega=None",
        cells=code.cells,
        chain="XXZ",
        symmetry="U(1)",
    )


def common_holes(draft: Draft) -> CommonHoles:
    match draft.code:
        case RecursionCode() as code if isinstance(draft.model, AnisotropicModel):
            return _anisotropic_holes(code, draft.sites)
        case ExplicitCode(body, example):
            method, imports, cells = _explicit_method(example), "kernel, one_of", 0
            kernels = _piece("explicit.py.jinja", body=_lines(body))
        case RecursionCode() as code:
            method = _piece("recursion.txt.jinja")
            imports = "Chain, accumulate, apply, exchange, kernel, one_of, scale, square"
            kernels, cells = _recursion_kernels(code, draft.sites), _CHAIN_SQUARES * draft.sites**2 + code.cells
    omega = _omega_code(closed_form(draft.model))
    return CommonHoles(FORMAT, draft.sites, method, imports, kernels, *omega, cells, "Heisenberg", "SU(2)")


def render(draft: Draft) -> Files:
    """The module, such as rho3 or xxz3, and its tables."""
    if isinstance(draft.model, AnisotropicModel):
        name, parameters = f"{XXZ}{draft.sites}", ["delta"]
        words = {
            "basis": "the string BASIS[k] of 1, σ^z and σ^±, plus any image of it under the spin flip",
            "spin": "σ^z",
        }
    else:
        name, parameters = f"{RHO}{draft.sites}", [symbol.name for symbol in closed_form(draft.model).parameters]
        words = {"basis": "the SU(2)-invariant operator of the coupling path BASIS[k]", "spin": "σ"}
    tables = tables_text(draft, observables={}) + "\n"
    source = fill_template(
        "module.py.jinja",
        **common_holes(draft)._asdict(),
        **_parameter_holes(parameters),
        **words,
        name=name,
        formulas_digest=repr(draft.origin and draft.origin.digest),
        is_verified=bool(draft.origin and draft.origin.is_verified),
        digest=text_digest(tables),
        sites_in_words="1 site" if draft.sites == 1 else f"{draft.sites} neighbouring sites",
        size=len(basis_labels(draft)),
        dimension=2**draft.sites,
    )
    return {f"{name}.py": source, f"{name}.json": tables}
