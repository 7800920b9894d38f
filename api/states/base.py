"""What every call asks of a state."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from heisenrho.runtime.circuit.family import Family
from heisenrho.runtime.evaluation.evaluator import Evaluator
from heisenrho.runtime.families import family_for
from heisenrho.runtime.states.forms import StateOmega
from heisenrho.runtime.states.thermodynamics import Thermodynamics
from heisenrho.runtime.support.arguments import Points
from heisenrho.states.abilities import OF_MOST_STATES, Ability

NOT_PHYSICAL = (
    "the differences of {} have a real part, so ρ is not Hermitian there; physical inhomogeneities are "
    "imaginary (1j * values), and site numbers belong in sites="
)
NOT_POSITIVE = "at {}, ρ has the eigenvalue {:.3g}, so it is not a physical state and has no entropy or entanglement"


class State:
    """The defaults are those of the ground state."""

    shape: tuple[int, ...] = ()  # of an array of states
    arrays: Mapping[str, np.ndarray] = {}  # the arguments in which they differ
    abilities = OF_MOST_STATES
    is_hermitian_on_axis = True
    is_shift_invariant = True  # whether ρ depends on the differences of the λ alone
    has_limits_on_lam = False  # whether `check` refuses some imaginary λ
    has_own_lam = False  # whether only some floats are physical λ
    largest_lam = math.inf  # in size, of those that `check` allows
    is_complex = False  # whether ρ is complex even at real λ

    @property
    def family(self) -> Family:
        """Of the modules that it uses."""
        return family_for()

    @property
    def axis(self) -> str:
        """For messages about an array of states."""
        return " and ".join(self.arrays)

    def require(self, call: str, *abilities: Ability) -> None:
        for ability in abilities:
            if ability not in self.abilities:
                raise ValueError(ability.value.format(call=call, state=self))

    def own_formulas(self) -> Any:
        """Those of its own modules."""
        return None

    def refuse_if_stale(self) -> None:
        """If one of its own modules is."""

    def parameter_values(self) -> dict[str, Fraction]:
        """For the parameters of its modules."""
        return {}

    def own_module(self, sites: int) -> Evaluator | None:
        """A state from a user's formulas has modules of its own. All others use the package's."""
        return None

    def any_module(self) -> Evaluator | None:
        """One of its own, for what they all have in common."""
        return None

    def omega_forms(self, module: Evaluator) -> StateOmega:
        """Its ω for the tiers, as accurate as this module needs."""
        return module.omega

    def at(self, index: tuple[int, ...]) -> "State":
        """One of an array."""
        values = {name: np.broadcast_to(array, self.shape)[index] for name, array in self.arrays.items()}
        return self.replaced(**values) if values else self

    def replaced(self, **arguments: Any) -> "State":
        """With other values for some of its `arrays`."""
        return self

    def as_code(self) -> str:
        """The call that makes it, after `heisenrho.`. Exact numbers are written with `_Fraction`."""
        raise NotImplementedError

    def thermodynamics(self) -> Thermodynamics:
        raise NotImplementedError

    def own_error(self, sites: int) -> float:
        """Of the entries of ρ, whatever `tol` is."""
        return 0.0

    def numbers(self) -> np.ndarray:
        """The floats that define it."""
        return np.zeros(0)

    def scale_bits(self, lam: Sequence[Any]) -> int:
        """How small the state's own numbers could make a result at these λ, which are exact, in bits."""
        return 0

    def default_lam(self, sites: int) -> np.ndarray:
        return np.zeros(sites)

    def unrolled(self, sites: Sequence[int]) -> tuple[int, ...]:
        """On a ring, some sites may get their number on the second turn, so that all lie in the shortest window."""
        return tuple(sites)

    def in_window(self, last_site: int) -> "State":
        """The same state, for a window that ends on this unrolled site."""
        return self

    def way_further(self) -> str:
        """For the refusal of too many sites."""
        return ""

    def check_sites(self, sites: int) -> None:
        """Refuse more λ than the state's modules take, if that is fewer than other states' do."""

    def check_length(self, sites: int) -> None:
        """Refuse more sites than the state has."""

    def check(self, points: Points) -> None:
        """Refuse points outside the state's domain."""
        self.check_sites(points.sites)
        self.check_length(points.sites)
        if not self.family.takes_real_differences:
            points.check_finite()
            for start, piece in points.pieces():
                self.check_real_parts(piece.real, points, start)

    def check_real_parts(self, real: np.ndarray, points: Points, start: int = 0) -> None:
        """In a family without real differences. `real` has a row for each point from `start` on, and may be exact."""
        points.check_equal_real_parts(real, start, self.is_shift_invariant)

    def unphysical(self, lam: np.ndarray) -> tuple[np.ndarray, str]:
        """The rows at which ρ is not a physical state, and why, with {} for the point's name."""
        real = lam.real
        return (real != real[:, :1]).any(axis=1) if real.any() else np.zeros(len(lam), bool), NOT_PHYSICAL

    def check_physical(self, points: Points) -> None:
        points.check_finite()
        for start, piece in points.pieces():
            rows, reason = self.unphysical(piece)
            if rows.any():
                raise ValueError(reason.format(points.name(start + int(rows.argmax()))))

    def batch_shape(self, points: Points) -> tuple[int, ...]:
        try:
            return np.broadcast_shapes(points.shape, self.shape)
        except ValueError:
            shapes = f"the shape {self.shape} of {self.axis} does not broadcast with the batch {points.shape}"
            raise ValueError(shapes) from None
