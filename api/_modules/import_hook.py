"""Lets `heisenrho.generated.rho7` and `rho8` be imported like the modules that ship."""

from importlib.machinery import ModuleSpec, SourceFileLoader
from types import ModuleType
from typing import Any

from heisenrho._requests.reach import MOST_SITES, SHIPPED_SITES

_SITES = {f"heisenrho.generated.rho{sites}": sites for sites in range(SHIPPED_SITES + 1, MOST_SITES + 1)}


class CachedModules:
    """The finder and the loader. Finding must do no work: it holds a lock that every thread's imports need."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        loader: Any = self
        return ModuleSpec(name, loader) if name in _SITES else None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        from heisenrho._modules.cached import module_path

        module.__file__ = str(module_path(_SITES[module.__name__]))
        SourceFileLoader(module.__name__, module.__file__).exec_module(module)
