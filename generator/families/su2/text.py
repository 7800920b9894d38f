"""The text that is particular to a module with SU(2)."""

from heisenrho.generator.derive.omega import closed_form
from heisenrho.generator.emit.drafts import Draft, ExplicitCode, Lines, RecursionCode
from heisenrho.generator.emit.family import FamilyText
from heisenrho.generator.emit.omega_text import omega_code
from heisenrho.generator.emit.render import fill_template, joined, piece, recursion_kernels, site_lists

# `Chain` holds three values for each ordered pair of sites.
_CHAIN_SQUARES = 3


def _explicit_method(example: Lines) -> str:
    method = piece("explicit.txt.jinja")
    return f"{method}\n{piece('example.txt.jinja', example=joined(example))}" if example else method


def _recursion(code: RecursionCode, sites: int) -> str:
    names, numbers = site_lists(sites)
    squares = {"one_square": sites**2, "two_squares": 2 * sites**2, "all_squares": _CHAIN_SQUARES * sites**2}
    opening = piece("opening.py.jinja", site_names=names, site_numbers=numbers, **squares)
    tabulate = fill_template("tabulate.py.jinja", rotation=joined(code.rotation or ())) + "\n\n"
    return recursion_kernels(code, sites, "s, difference, omega, wiring", opening, tabulate)


def family_text(draft: Draft) -> FamilyText:
    match draft.code:
        case ExplicitCode(body, example):
            method, imports, cells = _explicit_method(example), "kernel, one_of", 0
            kernels = piece("explicit.py.jinja", body=joined(body))
        case RecursionCode() as code:
            method = piece("recursion.txt.jinja")
            imports = "Chain, accumulate, apply, exchange, kernel, one_of, scale, square"
            kernels, cells = _recursion(code, draft.sites), _CHAIN_SQUARES * draft.sites**2 + code.cells
    omega, basis = closed_form(draft.model), "the SU(2)-invariant operator of the coupling path BASIS[k]"
    parameters = [symbol.name for symbol in omega.parameters]
    return FamilyText(
        "Heisenberg", "SU(2)", basis, "σ", method, imports, kernels, cells, *omega_code(omega), parameters
    )
