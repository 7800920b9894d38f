"""Users' own observables as generated modules, from a spec file or from Python."""

from __future__ import annotations

import keyword
import re
import tomllib
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from fractions import Fraction
from functools import lru_cache, partial
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory
from types import ModuleType
from typing import TYPE_CHECKING, Any, NamedTuple

from heisenrho._modules.cached import formulas_of_state
from heisenrho._modules.lookup import evaluator
from heisenrho._requests.limits import check_available
from heisenrho._requests.operators import Form, read_operators
from heisenrho._requests.sites import chain_length
from heisenrho.runtime.circuit.family import Family
from heisenrho.runtime.circuit.tables import LinearForm, Origin, Tables, parse_tables
from heisenrho.runtime.support import cache
from heisenrho.runtime.support.arguments import whole_number
from heisenrho.runtime.support.files import digest, import_file, write_atomically
from heisenrho.runtime.support.progress import Report, silent, waiting
from heisenrho.states.abilities import Ability
from heisenrho.states.base import State
from heisenrho.states.infinite import as_rows
from heisenrho.states.rows import StateRows

if TYPE_CHECKING:
    from heisenrho.generator.emit.drafts import Draft

FORMAT = 1
MOST_OBSERVABLES, MOST_BYTES = 1000, 2**22


class Spec(NamedTuple):
    observables: Mapping[str, Any]
    sites: int | None
    source_hash: str | None = None


def check_name(name: Any, what: str) -> None:
    if not (isinstance(name, str) and re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,99}", name)) or keyword.iskeyword(name):
        raise ValueError(f"{what} must be a Python name of ASCII letters, digits and _, not {name!r:.60}")


def read_spec(path: Path) -> Spec:
    try:
        with path.open(encoding="utf-8-sig") as file:
            text = file.read(MOST_BYTES + 1).replace("\xa0", " ")
    except UnicodeError:
        raise ValueError(f"{path} is not valid TOML: save it as UTF-8") from None
    if len(text) > MOST_BYTES:
        raise ValueError(f"{path} is larger than the {MOST_BYTES // 2**20} MB that a spec may have")
    try:
        content = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{path} is not valid TOML: {error}") from None
    if unknown := set(content) - {"format", "sites", "observables"}:
        raise ValueError(f"{path} has the unknown key {min(unknown)!r}; a spec has sites and [observables]")
    if content.get("format", FORMAT) != FORMAT:
        raise ValueError(f"{path} has format {content['format']!r}; this heisenrho reads format {FORMAT}")
    observables = content.get("observables")
    if not isinstance(observables, dict) or not all(isinstance(value, str) for value in observables.values()):
        raise ValueError(f'{path} needs a table [observables], with lines like name = "z1 z2"')
    sites = whole_number(content["sites"], f"sites in {path}") if "sites" in content else None
    return Spec(observables, sites, digest(text.encode()))


@lru_cache(16)
def _installed_tables(sites: int, family: Family) -> Tables:
    """Without their module, so that a spec can be generated while that is stale."""
    return parse_tables((files("heisenrho.generated") / f"{family.name}{sites}.json").read_text("utf-8"))


def draft_of_state(state: StateRows, sites: int, verify: bool, report: Report) -> Draft:
    """If the state's module is current, its checks and its calibration need not run again."""
    from heisenrho.generator import pipeline
    from heisenrho.generator.emit.family import family_of

    own, formulas = state.own_module(sites), formulas_of_state(state)
    tables = own.tables if own else _installed_tables(sites, state.family)
    if not own and tables.origin != Origin(formulas.digest, verify):
        return pipeline.drafts(formulas, [sites], verify=verify, report=report)[0]
    draft = family_of(formulas.model).fastest_draft(formulas.model, sites)
    return draft._replace(homogeneous=tables.homogeneous, calibration=tables.calibration, origin=tables.origin)


def _stored_form(form: Form, is_complex: bool) -> LinearForm:
    form.rounded()  # refuses weights beyond float64
    parts = enumerate(zip(form.real, form.imaginary))
    weights = [
        (k, str(Fraction(a, form.denominator)), str(Fraction(b, form.denominator))) for k, (a, b) in parts if a or b
    ]
    return LinearForm(is_complex, weights)


def module_source(
    spec: Spec, state: StateRows, draft_for: Callable[[int], Draft], values: Mapping[str, Fraction] | None
) -> str:
    """`draft_for` gives the whole module for a number of sites. It keeps the `values`, or else the state."""
    from heisenrho.generator.emit.observables import Definition, observables_module

    if not 0 < len(spec.observables) <= MOST_OBSERVABLES:
        raise ValueError(f"a module holds from 1 to {MOST_OBSERVABLES} observables, not {len(spec.observables)}")
    for name, operator in spec.observables.items():
        check_name(name, "an observable's name")
        try:
            chain_length(None, spec.sites, read_operators([operator]).last_named)
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from None
    asked = read_operators(list(spec.observables.values()))
    sites = chain_length(None, spec.sites, asked.last_named)
    state.check_sites(sites)
    state.check_length(sites)
    check_available(asked.window.sites)
    basis = state.family.basis(_installed_tables(asked.window.sites, state.family))
    forms, observables = asked.forms(basis), {}
    for (name, operator), form in zip(spec.observables.items(), forms):
        text = "a matrix" if hasattr(operator, "shape") else str(operator)
        observables[name] = Definition(text, _stored_form(form, read_operators(operator).is_complex))
    source_hash = spec.source_hash or digest(repr((sites, observables)).encode())
    draft = draft_for(asked.window.sites)
    return observables_module(
        observables, sites, asked.window.first, source_hash, draft, values, state.as_code() if values is None else ""
    )


def source_for_state(spec: Spec, state: StateRows, verify: bool, report: Report) -> str:
    """The module keeps the state, or just its parameters if it is the module's own."""
    state.require("compile", Ability.COMPILING, Ability.SINGLE)
    values = state.parameter_values() if Ability.FORMULAS in state.abilities else None
    return module_source(spec, state, partial(draft_of_state, state, verify=verify, report=report), values)


class _CompiledModule(ModuleType):
    """It is pickled as its source, since another process may share no folder with this one."""

    _source: str

    def __reduce__(self) -> Any:
        return _imported, (self._source,)


@lru_cache(64)
def _imported(source: str) -> ModuleType:
    with nullcontext(cache.folder()) if cache.is_writable() else TemporaryDirectory() as folder:
        path = Path(str(folder), f"observables_{digest(source.encode())}.py")
        write_atomically(path, source.encode())
        module: Any = import_file(path)
    module.__class__, module._source = _CompiledModule, source
    for name in module.TABLES.observables:
        getattr(module, name).home = module
    return module


def compile(observables: Mapping[str, Any], *, n: int | None = None, state: State | None = None) -> ModuleType:
    """A module with a function of `lam` for each named operator, callable from Python and from `@njit`.

    It computes only the parts of ρ that the operators need.

    Args:
        observables: The operators, by the names that their functions get.
        n: The length of `lam`. The default is the last site that the operators name.
        state: A `Ground`, `Thermal` or `Ring`, or one from `load`. The module keeps it.

    Examples:
        >>> print(f"{hr.compile({'zz': 'z1 z2'}).zz([0, 0]):.6f}")
        -0.147716
    """
    if not isinstance(observables, Mapping):
        raise ValueError('observables must map names to operators, as in {"zz": "z1 z2"}')
    rows = as_rows(state)
    (rows.any_module() or evaluator(2, rows.family)).refuse_if_stale()
    with waiting("generating the module"):
        return _imported(source_for_state(Spec(observables, n), rows, verify=True, report=silent))
