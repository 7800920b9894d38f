"""A module for a user's own observables: the usual kernels, pruned to the components that those read."""

import ast
import builtins
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from heisenrho.generator.algebra.matchings import Matching
from heisenrho.generator.algebra.su2 import Components, paths
from heisenrho.generator.derive.numerators import numerators as all_numerators
from heisenrho.generator.emit.explicit import explicit_statements
from heisenrho.generator.emit.render import fill_template, tables_text
from heisenrho.generator.pipeline import Draft
from heisenrho.runtime.circuit.wiring import Wiring

# numba refuses tuples of more than 1,000 items.
LONGEST_TUPLE = 500


class Observable(NamedTuple):
    text: str
    weights: Mapping[int, tuple[Fraction, Fraction]]  # by component: the real and the imaginary part
    is_complex: bool


def _pruned(draft: Draft, needed: set[int]) -> Draft:
    if "statements" in draft.holes:

        def numerators(matching: Matching, lam: Any) -> Components:
            state = all_numerators(draft.model, matching, lam)
            return {path: q for path, q in state.items() if paths(draft.sites).index(path) in needed}

        return draft._replace(holes={**draft.holes, "statements": explicit_statements(draft.sites, numerators)})
    whole = Wiring([draft.tables["distinct_tables"][name] for name in draft.tables["wiring"]], draft.tables["schedule"])
    tables = {f"step_{number}": table for number, table in enumerate(whole.pruned(needed).stored)}
    unused = tuple(k for k in range(len(paths(draft.sites))) if k not in needed)
    return draft._replace(
        holes={**draft.holes, "unused": [unused[k : k + LONGEST_TUPLE] for k in range(0, len(unused), LONGEST_TUPLE)]},
        tables={**draft.tables, "wiring": list(tables), "distinct_tables": tables},
    )


def _global_names(source: str) -> set[str]:
    """What a module defines or imports, and the builtins that it uses."""
    tree, names = ast.parse(source), set()
    for statement in tree.body:
        targets = [*getattr(statement, "names", ()), *getattr(statement, "targets", ()), statement]
        names |= {getattr(target, "name", None) or getattr(target, "id", "") for target in targets}
    return names | {node.id for node in ast.walk(tree) if isinstance(node, ast.Name) and hasattr(builtins, node.id)}


def observables_module(
    observables: Mapping[str, Observable], sites: int, first_site: int, source_hash: str, whole: Draft
) -> str:
    """The source, for points of `sites` λ that `whole` reads from `first_site` on. Names must be identifiers."""
    needed = {component for observable in observables.values() for component in observable.weights}
    draft = _pruned(whole, needed)
    forms = {
        name: {"is_complex": is_complex, "weights": [[k, *map(str, weight)] for k, weight in weights.items()]}
        for name, (_, weights, is_complex) in observables.items()
    }
    holes = draft.all_holes() | {"frame": "observables.py.jinja", "example": (), "template": draft.template}
    holes |= {"all_sites": sites, "first_site": first_site, "source_hash": source_hash}
    holes["tables"] = tables_text(draft.all_tables() | {"observables": forms})
    if taken := _global_names(fill_template(draft.template, texts={}, **holes)) & set(observables):
        raise ValueError(f"the module needs the name {min(taken)!r} for itself; call that observable something else")
    # Users' text enters as ASCII string literals, and nowhere else.
    return fill_template(draft.template, texts={name: ascii(item.text) for name, item in observables.items()}, **holes)
