"""The generated module for a number of sites, and what can be known without it."""

from functools import cache, lru_cache
from importlib import import_module
from typing import Any

import numpy as np

from heisenrho._requests.limits import MOST_SITES, check_available
from heisenrho._requests.sites import Sites, Window
from heisenrho.runtime.circuit.family import Family
from heisenrho.runtime.circuit.tables import Singularities
from heisenrho.runtime.evaluation.evaluator import Evaluator
from heisenrho.runtime.evaluation.omega import OmegaFunction
from heisenrho.runtime.families import family_for
from heisenrho.runtime.symmetry.basis import Basis
from heisenrho.runtime.symmetry.entries import entry_values
from heisenrho.runtime.symmetry.operator_basis import OperatorBasis
from heisenrho.states.abilities import WITH_CLOSED_OMEGA, Ability
from heisenrho.states.infinite import as_rows
from heisenrho.states.rows import StateRows

ISOTROPIC = family_for()


@cache
def evaluator(sites: int, family: Family = ISOTROPIC) -> Evaluator:
    check_available(sites)
    return import_module(f"heisenrho.generated.{family.name}{sites}").EVALUATOR


@cache
def basis(sites: int, family: Family = ISOTROPIC) -> OperatorBasis:
    """The operators that the components multiply, also for chains that are too long to have a module."""
    if sites <= MOST_SITES:
        return evaluator(sites, family).basis
    from heisenrho.generator.algebra.su2 import coupling_table, paths

    return Basis(paths(sites), coupling_table(sites))


def module_for(state: StateRows, sites: int) -> Evaluator:
    return state.own_module(sites) or evaluator(sites, state.family)


def singularities(state: StateRows) -> Singularities:
    """All modules of one model have the same, and the longest chains have no module."""
    return (state.any_module() or evaluator(2, state.family)).tables.singularities


def module_of_omega(state: Any) -> tuple[StateRows, Evaluator]:
    """For the calls that give ω(x) itself: the state, and a module that has its ω."""
    state = as_rows(state, "omega", *WITH_CLOSED_OMEGA, Ability.OMEGA_OF_DIFFERENCE)
    return state, state.any_module() or evaluator(2)


@lru_cache(32)
def omega_function(module: Evaluator) -> OmegaFunction:
    return OmegaFunction(evaluator(2), module)


def reduced_entries(
    window: Window, components: np.ndarray, kept: Sites, family: Family = ISOTROPIC
) -> tuple[np.ndarray, np.ndarray]:
    """From a window's components in any ring, the places and the values of ρ's entries on the sites `kept`."""
    places = window.places(kept)
    return entry_values(basis(len(kept), family), basis(window.sites, family).traced(components, places), places)
