"""`hr.load`: a folder of generated modules, with values for its parameters, as a state."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np

from heisenrho._modules.folders import Folder, open_folder
from heisenrho._modules.lookup import omega_function
from heisenrho.runtime.circuit.tables import ExpressionTables
from heisenrho.runtime.evaluation.evaluator import Evaluator
from heisenrho.runtime.states.expression.parameters import parameter_values
from heisenrho.runtime.states.forms import StateOmega
from heisenrho.runtime.support.arguments import DEFAULT_TOL
from heisenrho.runtime.support.points import Points
from heisenrho.states.abilities import OF_MOST_STATES, Ability
from heisenrho.states.base import State
from heisenrho.states.custom import NOT_REAL, omega_scale_bits
from heisenrho.states.rows import Broken, StateRows

if TYPE_CHECKING:
    from heisenrho.generator.formula_files import Formulas

# ω counts as real if its imaginary part is below this share of max(1, |ω|), which is above its error.
REAL_WITHIN = 10 * DEFAULT_TOL


@dataclass(frozen=True, repr=False)
class LoadedRows(StateRows):
    folder: Folder
    values: tuple[tuple[str, Fraction], ...]  # of the parameters, by name

    def __repr__(self) -> str:
        values = (f", {name}={float(value)!r}" for name, value in self.values)
        return f"load({self.folder.path.name!r}{''.join(values)})"

    def __reduce__(self) -> Any:
        """Another process reads the same folder."""
        return _reopened, (self.folder.path, self.values)

    @cached_property
    def _omega(self) -> StateOmega:
        return self.omega_forms(self.folder.current)

    @property
    def is_complex(self) -> bool:
        return self._omega.is_complex

    @cached_property
    def abilities(self) -> frozenset[Ability]:
        omega = self.folder.current.tables.omega
        takes_both_lam = isinstance(omega, ExpressionTables) and omega.arguments == 2
        own = {Ability.FORMULAS, Ability.COMPILING} | (set() if takes_both_lam else {Ability.OMEGA_OF_DIFFERENCE})
        return OF_MOST_STATES | own

    def own_module(self, sites: int) -> Evaluator:
        return self.folder.module(sites)

    def own_formulas(self) -> Formulas:
        return self.folder.formulas

    def parameter_values(self) -> dict[str, Fraction]:
        return dict(self.values)

    def refuse_if_stale(self) -> None:
        self.folder.refuse_if_stale()

    def any_module(self) -> Evaluator:
        return self.folder.current

    def omega_forms(self, module: Evaluator) -> StateOmega:
        return module.omega_with(self.parameter_values())

    def scale_bits(self, lam: Sequence[Any]) -> int:
        lengths = (max(value.numerator.bit_length(), value.denominator.bit_length()) for _, value in self.values)
        from_omega = 0 if self._omega.series else omega_scale_bits(self._omega, lam)
        return from_omega + 2 * len(lam) * sum(lengths)

    def unphysical(self, real: np.ndarray, imaginary: np.ndarray) -> Broken:
        yield from super().unphysical(real, imaginary)
        if not self._omega.series and real.shape[1] > 1:
            lam, function = real.astype(float) + 1j * imaginary.astype(float), omega_function(self.folder.current)
            pairs = Points(lam[:, list(combinations(range(lam.shape[1]), 2))])
            values, _ = function.evaluator.evaluate_quietly(pairs, function.readout, DEFAULT_TOL, None, self._omega)
            yield (np.abs(values.imag) > REAL_WITHIN * np.maximum(1, np.abs(values))).any(axis=1), NOT_REAL


def _reopened(path: Any, values: tuple[tuple[str, Fraction], ...]) -> LoadedRows:
    return LoadedRows(open_folder(path), values)


class Loaded(State):
    """The state whose ω, and whose other formulas, are those of a folder of generated modules."""

    def __init__(self, folder: Folder, parameters: Mapping[str, Any]) -> None:
        names = folder.current.parameters
        super().__init__(LoadedRows(folder, tuple(zip(names, parameter_values(names, parameters)))))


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
