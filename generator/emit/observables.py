"""A module for a user's own observables: the usual kernels, pruned to the components that those read."""

import ast
import builtins
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from heisenrho.generator.algebra.matchings import Matching
from heisenrho.generator.algebra.polynomials import Polynomial
from heisenrho.generator.algebra.su2 import Components, paths
from heisenrho.generator.derive.numerators import numerators
from heisenrho.generator.emit.drafts import Draft, ExplicitCode, NamedWiring, RecursionCode
from heisenrho.generator.emit.explicit import explicit_statements
from heisenrho.generator.emit.family import family_of
from heisenrho.generator.emit.render import common_holes, fill_template
from heisenrho.generator.emit.tables import tables_text
from heisenrho.runtime.circuit.tables import LinearForm
from heisenrho.runtime.circuit.wiring import Wiring

# numba refuses tuples of more than 1,000 items.
LONGEST_TUPLE = 500


class Definition(NamedTuple):
    """One observable: as the user wrote it, and in components."""

    text: str
    form: LinearForm


def _pruned_formula(draft: Draft, needed: set[int]) -> ExplicitCode:
    needed_paths = {paths(draft.sites)[number] for number in needed}

    def needed_numerators(matching: Matching, lam: Sequence[Polynomial]) -> Components:
        return {path: q for path, q in numerators(draft.model, matching, lam).items() if path in needed_paths}

    return ExplicitCode(explicit_statements(draft.sites, needed_numerators))


def _pruned_recursion(code: RecursionCode, size: int, needed: set[int]) -> RecursionCode:
    steps, schedule, tables = code.wiring
    pruned = Wiring([tables[name] for name in steps], schedule).pruned(needed)
    own_tables = {f"step_{number}": table for number, table in enumerate(pruned.stored)}

    unread = tuple(k for k in range(size) if k not in needed)
    zeroing = ["", "# The wiring is pruned: it leaves out the components that no observable reads."] if unread else []
    for start in range(0, len(unread), LONGEST_TUPLE):
        zeroing += [f"for k in {unread[start : start + LONGEST_TUPLE]}:", "    components[k] = 0 * one_of(components)"]
    return code._replace(body=(*code.body, *zeroing), wiring=NamedWiring(list(own_tables), schedule, own_tables))


def _pruned(draft: Draft, needed: set[int]) -> Draft:
    if isinstance(draft.code, ExplicitCode):
        return draft._replace(code=_pruned_formula(draft, needed))
    return draft._replace(code=_pruned_recursion(draft.code, len(family_of(draft.model).labels(draft.sites)), needed))


def _global_names(source: str) -> set[str]:
    """What a module defines or imports, and the builtins that it uses."""
    tree, names = ast.parse(source), set()
    for statement in tree.body:
        match statement:
            case ast.ImportFrom(names=aliases):
                names |= {alias.asname or alias.name for alias in aliases}
            case ast.Assign(targets=[ast.Name(name)]) | ast.FunctionDef(name=name):
                names.add(name)
    return names | {node.id for node in ast.walk(tree) if isinstance(node, ast.Name) and hasattr(builtins, node.id)}


def observables_module(
    observables: Mapping[str, Definition],
    sites: int,
    first_site: int,
    source_hash: str,
    whole: Draft,
    values: Mapping[str, Fraction] | None,
    state: str = "",
) -> str:
    """The source, for points of `sites` λ that `whole` reads from `first_site` on. Names must be identifiers.

    `values` fix ω's parameters. Or `state` is the call that makes a built-in state.
    """
    forms = {name: definition.form for name, definition in observables.items()}
    draft = _pruned(whole, {component for form in forms.values() for component, _, _ in form.weights})
    window = {"all_sites": sites, "first_site": first_site}
    holes = {
        **common_holes(draft),
        **window,
        "source_hash": source_hash,
        "tables": tables_text(draft, forms, values),
    }
    if taken := _global_names(fill_template("observables.py.jinja", names="", functions="", **holes)) & set(forms):
        raise ValueError(f"the module needs the name {min(taken)!r} for itself; call that observable something else")
    # Users' text enters as ASCII string literals, and nowhere else.
    functions = (
        fill_template(
            "observable.py.jinja",
            name=name,
            text=ascii(definition.text),
            state=", state=_STATE" * bool(state),
            **window,
        )
        for name, definition in observables.items()
    )
    code = (fill_template("state.py.jinja", call=state) if state else "") + "".join(functions)
    return fill_template("observables.py.jinja", names=", ".join(forms), functions=code.rstrip(), **holes)
