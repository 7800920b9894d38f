"""The exact reduced density matrix of the spin-1/2 Heisenberg chain, H = Σ S_j·S_{j+1}.

Imaginary inhomogeneities λ are the physical case; real and complex λ give the analytic continuation.
`state=Ground(delta=...)` selects the XXZ chain.
The names in `__all__` are the public interface. Each is imported on first use.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.2.0"

if TYPE_CHECKING:
    from heisenrho import bethe, exact, ops, precise
    from heisenrho._modules.generating import generate
    from heisenrho._modules.loaded import load
    from heisenrho._modules.specs import compile
    from heisenrho.observables.entanglement import concurrence, entropy, mutual_information, negativity, spectrum
    from heisenrho.observables.expectations import expect, generating_function
    from heisenrho.observables.matrices import density_matrix, element
    from heisenrho.observables.omega import omega
    from heisenrho.runtime.support.status import PoleWarning, StaleWarning
    from heisenrho.states.custom import Custom
    from heisenrho.states.ground import Ground
    from heisenrho.states.ring import Ring
    from heisenrho.states.thermal import Thermal
    from heisenrho.sweeps.driver import sweep
    from heisenrho.sweeps.io.export import as_table, export

_HOMES = {
    "heisenrho.observables.entanglement": ("concurrence", "entropy", "mutual_information", "negativity", "spectrum"),
    "heisenrho.observables.expectations": ("expect", "generating_function"),
    "heisenrho.observables.matrices": ("density_matrix", "element"),
    "heisenrho.observables.omega": ("omega",),
    "heisenrho._modules.generating": ("generate",),
    "heisenrho._modules.loaded": ("load",),
    "heisenrho._modules.specs": ("compile",),
    "heisenrho.runtime.support.status": ("PoleWarning", "StaleWarning"),
    "heisenrho.states.custom": ("Custom",),
    "heisenrho.states.ground": ("Ground",),
    "heisenrho.states.ring": ("Ring",),
    "heisenrho.states.thermal": ("Thermal",),
    "heisenrho.sweeps.driver": ("sweep",),
    "heisenrho.sweeps.io.export": ("as_table", "export"),
}
_SUBMODULES = ("bethe", "exact", "generated", "ops", "precise")

__all__ = [
    "Custom",
    "Ground",
    "PoleWarning",
    "Ring",
    "StaleWarning",
    "Thermal",
    "as_table",
    "bethe",
    "compile",
    "concurrence",
    "density_matrix",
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
    "precise",
    "spectrum",
    "sweep",
]


def _import(name: str) -> Any:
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
