"""The exact reduced density matrix ρ of the spin-1/2 Heisenberg and XXZ chains, at any field and temperature.

Each site may have an inhomogeneity λ. It is i times a real rapidity, and 0 in the plain chain.

Examples:
    >>> import heisenrho as hr
    >>> print(f"{hr.expect('z1 z3'):.6f}")
    0.060680
    >>> hr.density_matrix([0, 0.5j, 0]).shape  # an impurity on site 2
    (8, 8)
    >>> print(f"{hr.entropy(n=4, state=hr.Ring(8)):.4f}")
    1.5165

Where to look:

- ρ and operators: `density_matrix`, `element`, `expect`, `generating_function`, `omega`, `ops`.
- Entanglement: `entropy`, `spectrum`, `mutual_information`, `negativity`, `concurrence`, `discord`.
- The free energy and its derivatives: `thermodynamics`.
- States, for `state=`: `Ground`, `Ring`, `Thermal`, `Custom`.
- Many points: `sweep`, `plot`, `export`, `as_table`.
- Formulas and more digits: `exact`, `precise`.
- Your own code and formulas: `compile`, `generate`, `load`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.3.0"

if TYPE_CHECKING:
    from heisenrho import bethe, exact, ops, precise
    from heisenrho._modules.generating import generate
    from heisenrho._modules.loaded import load
    from heisenrho._modules.specs import compile
    from heisenrho.figures.plot import plot
    from heisenrho.io.export import as_table, export
    from heisenrho.observables.entanglement import (
        concurrence,
        discord,
        entropy,
        mutual_information,
        negativity,
        spectrum,
    )
    from heisenrho.observables.expectations import expect, generating_function
    from heisenrho.observables.matrices import density_matrix, element
    from heisenrho.observables.omega import omega
    from heisenrho.observables.thermodynamics import thermodynamics
    from heisenrho.runtime.support.status import PoleWarning, StaleWarning, UnsolvedWarning
    from heisenrho.states.custom import Custom
    from heisenrho.states.infinite import Ground, Thermal
    from heisenrho.states.ring import Ring
    from heisenrho.sweeps.driver import sweep

_HOMES = {
    "heisenrho.observables.entanglement": (
        "concurrence",
        "discord",
        "entropy",
        "mutual_information",
        "negativity",
        "spectrum",
    ),
    "heisenrho.observables.expectations": ("expect", "generating_function"),
    "heisenrho.observables.matrices": ("density_matrix", "element"),
    "heisenrho.observables.omega": ("omega",),
    "heisenrho.observables.thermodynamics": ("thermodynamics",),
    "heisenrho._modules.generating": ("generate",),
    "heisenrho._modules.loaded": ("load",),
    "heisenrho._modules.specs": ("compile",),
    "heisenrho.runtime.support.status": ("PoleWarning", "StaleWarning", "UnsolvedWarning"),
    "heisenrho.states.custom": ("Custom",),
    "heisenrho.states.infinite": ("Ground", "Thermal"),
    "heisenrho.states.ring": ("Ring",),
    "heisenrho.sweeps.driver": ("sweep",),
    "heisenrho.figures.plot": ("plot",),
    "heisenrho.io.export": ("as_table", "export"),
}
_SUBMODULES = ("bethe", "exact", "generated", "ops", "precise")

__all__ = [
    "Custom",
    "Ground",
    "PoleWarning",
    "Ring",
    "StaleWarning",
    "Thermal",
    "UnsolvedWarning",
    "as_table",
    "bethe",
    "compile",
    "concurrence",
    "density_matrix",
    "discord",
    "element",
    "entropy",
    "exact",
    "expect",
    "export",
    "generate",
    "generating_function",
    "load",
    "mutual_information",
    "negativity",
    "omega",
    "ops",
    "plot",
    "precise",
    "spectrum",
    "sweep",
    "thermodynamics",
]


def _import(name: str) -> Any:
    """Each name is imported on first use, so that `import heisenrho` is quick."""
    if name in _SUBMODULES:
        return import_module(f"{__name__}.{name}")
    for home, names in _HOMES.items():
        if name in names:
            globals()[name] = getattr(import_module(home), name)
            return globals()[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


# A type checker that saw this would accept every misspelt name.
if not TYPE_CHECKING:
    __getattr__ = _import


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
