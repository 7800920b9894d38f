"""A draft as the text of files. The same draft gives the same bytes.

Templates have named holes and nothing else. Every choice and every repetition is made here.
"""

from collections.abc import Iterable
from importlib.resources import files
from typing import Any, NamedTuple

from jinja2 import Environment, FunctionLoader, StrictUndefined

from heisenrho.generator.algebra.su2 import paths
from heisenrho.generator.derive.omega import Expression, closed_form
from heisenrho.generator.emit.ball_code import fraction_body, omega_body, omega_parameters, parameter_names
from heisenrho.generator.emit.drafts import Draft, ExplicitCode, Kernel, Lines, RecursionCode
from heisenrho.generator.emit.tables import tables_text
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
    omega_code: str
    omega_arguments: str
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
    return CommonHoles(FORMAT, draft.sites, method, imports, kernels, *_omega_code(closed_form(draft.model)), cells)


def render(draft: Draft) -> Files:
    """The module rho_n and its tables."""
    name, tables = f"rho{draft.sites}", tables_text(draft, observables={}) + "\n"
    source = fill_template(
        "module.py.jinja",
        **common_holes(draft)._asdict(),
        **_parameter_holes([symbol.name for symbol in closed_form(draft.model).parameters]),
        name=name,
        formulas_digest=repr(draft.origin and draft.origin.digest),
        is_verified=bool(draft.origin and draft.origin.is_verified),
        digest=text_digest(tables),
        sites_in_words="1 site" if draft.sites == 1 else f"{draft.sites} neighbouring sites",
        size=len(paths(draft.sites)),
        dimension=2**draft.sites,
    )
    return {f"{name}.py": source, f"{name}.json": tables}
