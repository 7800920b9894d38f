"""`hr.load`: a folder of generated modules, with values for its parameters, as a state."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np

from heisenrho._modules.folders import Folder, open_folder
from heisenrho._modules.lookup import omega_function
from heisenrho.runtime.circuit.tables import ExpressionTables
from heisenrho.runtime.evaluation.evaluator import Evaluator
from heisenrho.runtime.states.expression.parameters import parameter_values
from heisenrho.runtime.states.forms import StateOmega
from heisenrho.runtime.support.arguments import DEFAULT_TOL, Points
from heisenrho.states.abilities import Ability
from heisenrho.states.base import State
from heisenrho.states.custom import NOT_REAL, omega_scale_bits

if TYPE_CHECKING:
    from heisenrho.generator.formula_files import Formulas

# ω counts as real if its imaginary part is below this share of max(1, |ω|), which is above its error.
REAL_WITHIN = 10 * DEFAULT_TOL


class Loaded(State):
    """The state whose ω, and whose other formulas, are those of a folder of generated modules."""

    def __init__(self, folder: Folder, parameters: Mapping[str, Any]) -> None:
        self.folder, module = folder, folder.current
        self.values: dict[str, Fraction] = dict(zip(module.parameters, parameter_values(module.parameters, parameters)))
        omega = self.omega_forms(module)
        self.is_complex, self.is_hermitian_on_axis = omega.is_complex, omega.series is not None
        takes_both_lam = isinstance(module.tables.omega, ExpressionTables) and module.tables.omega.arguments == 2
        self.abilities |= {Ability.FORMULAS, Ability.COMPILING}
        self.abilities |= set() if takes_both_lam else {Ability.OMEGA_OF_DIFFERENCE}

    def __repr__(self) -> str:
        values = (f", {name}={float(value)!r}" for name, value in self.values.items())
        return f"load({self.folder.path.name!r}{''.join(values)})"

    def __reduce__(self) -> Any:
        """Another process reads the same folder."""
        return _load_quietly, (self.folder.path, self.values)

    def own_module(self, sites: int) -> Evaluator:
        return self.folder.module(sites)

    def own_formulas(self) -> Formulas:
        return self.folder.formulas

    def parameter_values(self) -> dict[str, Fraction]:
        return self.values

    def refuse_if_stale(self) -> None:
        self.folder.refuse_if_stale()

    def any_module(self) -> Evaluator:
        return self.folder.current

    def omega_forms(self, module: Evaluator) -> StateOmega:
        return module.omega_with(self.values)

    def numbers(self) -> np.ndarray:
        return np.array([float(value) for value in self.values.values()])

    def scale_bits(self, lam: Sequence[Any]) -> int:
        omega = self.omega_forms(self.folder.current)
        lengths = (max(value.numerator.bit_length(), value.denominator.bit_length()) for value in self.values.values())
        from_omega = 0 if omega.series else omega_scale_bits(omega, lam)
        return from_omega + 2 * len(lam) * sum(lengths)

    def unphysical(self, lam: np.ndarray) -> tuple[np.ndarray, str]:
        rows, reason = super().unphysical(lam)
        if rows.any() or self.is_hermitian_on_axis or lam.shape[1] < 2:
            return rows, reason
        function, omega = omega_function(self.folder.current), self.omega_forms(self.folder.current)
        pairs = Points(lam[:, list(combinations(range(lam.shape[1]), 2))].astype(complex))
        values, _ = function.evaluator.evaluate_quietly(pairs, function.readout, DEFAULT_TOL, None, omega)
        return (np.abs(values.imag) > REAL_WITHIN * np.maximum(1, np.abs(values))).any(axis=1), NOT_REAL


def _load_quietly(folder: Any, parameters: Mapping[str, Any]) -> Loaded:
    return Loaded(open_folder(folder), parameters)


def load(folder: str | os.PathLike[str], /, **parameters: float) -> Loaded:
    """The state of the modules that `generate` wrote.

    Args:
        folder: Where they are.
        **parameters: A real value for each parameter of their ω.

    Examples:
        >>> from pathlib import Path
        >>> _ = Path("singlets.py").write_text("def omega(x): return -3 / (2 + x**2)")
        >>> _ = hr.generate("singlets.py", sites=[2], verify=False)
        >>> print(hr.expect("S1.S2", state=hr.load("singlets")))
        -0.75
    """
    return Loaded(open_folder(folder), parameters)
