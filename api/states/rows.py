"""What every call asks of a state. A state is a kind with a column for each parameter, and one state is one row."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, fields, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from heisenrho.runtime.circuit.family import Family
from heisenrho.runtime.evaluation.evaluator import Evaluator
from heisenrho.runtime.families import family_for
from heisenrho.runtime.states.forms import StateOmega
from heisenrho.runtime.states.thermodynamics import Thermodynamics
from heisenrho.runtime.support.memory import check_fits
from heisenrho.runtime.support.points import REAL_DIFFERENCE, REAL_PART, Points
from heisenrho.states.abilities import OF_MOST_STATES, Ability

NOT_PHYSICAL = (
    "the differences of {} have a real part, so ρ is not Hermitian there; physical inhomogeneities are "
    "imaginary (1j * values), and site numbers belong in sites="
)
NOT_POSITIVE = "at {}, ρ has the eigenvalue {:.3g}, so it is not a physical state and has no entropy or entanglement"

# For each rule on λ: which points break it, and its words, with {} for the name of a point.
Broken = Iterator[tuple[np.ndarray, str]]
# From states with a row for each point, and the real and imaginary parts of those λ. These may be fractions.
Rules = Callable[["StateRows", np.ndarray, np.ndarray], Broken]


def has_real_difference(real: np.ndarray) -> np.ndarray:
    return (real != real[:, :1]).any(axis=1)


@dataclass(frozen=True, repr=False)
class StateRows:
    """The defaults are those of the Heisenberg chain's ground state."""

    # The fields that are real numbers or arrays of them, which broadcast. All others are the same in every row.
    PARAMETERS: ClassVar[tuple[str, ...]] = ()
    # At λ = 0, so many rows are solved together far faster than one by one.
    SOLVED_TOGETHER: ClassVar[int] = 1
    # The names of the dimensions of its shape, if it was made of DataArrays.
    dims: tuple[Any, ...] = field(default=(), kw_only=True, compare=False)

    def __getstate__(self) -> dict[str, Any]:
        """Without what it has cached."""
        return {each.name: getattr(self, each.name) for each in fields(self)}

    # Rows.

    @cached_property
    def arrays(self) -> dict[str, np.ndarray]:
        """The parameters in which the rows differ."""
        return {name: value for name in self.PARAMETERS if isinstance(value := getattr(self, name), np.ndarray)}

    @cached_property
    def shape(self) -> tuple[int, ...]:
        try:
            shape = np.broadcast_shapes(*(array.shape for array in self.arrays.values())) if self.arrays else ()
        except ValueError:
            shapes = " and ".join(f"{array.shape} of {name}" for name, array in self.arrays.items())
            raise ValueError(f"the shapes {shapes} do not broadcast") from None
        check_fits(shape, float)
        return shape

    @property
    def array_names(self) -> str:
        return " and ".join(self.arrays)

    def batch_shape(self, points: Points) -> tuple[int, ...]:
        try:
            return np.broadcast_shapes(points.shape, self.shape) if self.shape else points.shape
        except ValueError:
            shapes = f"the shape {self.shape} of {self.array_names} does not broadcast with the batch {points.shape}"
            raise ValueError(shapes) from None

    def with_columns(self, columns: dict[str, Any]) -> Self:
        return replace(self, **columns) if columns else self

    def spread(self, shape: tuple[int, ...]) -> Self:
        """With flat columns, which have a row for each point of a batch of this shape."""
        return self.with_columns({name: np.broadcast_to(array, shape).ravel() for name, array in self.arrays.items()})

    def paired(self, points: Points) -> tuple[Self, Points]:
        """Both with a row for each point of their common batch."""
        shape = self.batch_shape(points)
        return self.spread(shape), points.broadcast(shape)

    def at(self, rows: Any) -> Self:
        """Of flat columns: one state for a number, and an array for a slice or a list."""
        columns = {name: array[rows] for name, array in self.arrays.items()}
        return self.with_columns({name: each if each.ndim else float(each) for name, each in columns.items()})

    def distinct(self) -> list[np.ndarray]:
        """Of flat columns: for each different state, the numbers of its rows."""
        order = np.lexsort(list(self.arrays.values()))
        is_new = np.any([np.diff(array[order]) != 0 for array in self.arrays.values()], axis=0)
        return np.split(order, np.flatnonzero(is_new) + 1) if len(order) else []

    def float_parameters(self) -> dict[str, Any]:
        """Those that are or could be columns. A fraction could not."""
        return {name: value for name in self.PARAMETERS if isinstance(value := getattr(self, name), float | np.ndarray)}

    def kind(self) -> Self:
        """The same for all states that could be rows of one array."""
        return self.with_columns(dict.fromkeys(self.float_parameters(), 0.0))

    def recorded(self) -> dict[str, Any]:
        """Its numbers by name, for the result of a sweep."""
        return {}

    # Modules and solvers.

    @property
    def family(self) -> Family:
        """Of the modules that it uses. An array has the one that could serve all of it."""
        return family_for()

    def by_family(self) -> dict[Family, np.ndarray]:
        """Of flat columns: the numbers of the rows that take each."""
        return {self.family: np.arange(math.prod(self.shape))}

    @property
    def abilities(self) -> frozenset[Ability]:
        return OF_MOST_STATES

    def require(self, call: str, *abilities: Ability) -> None:
        for ability in abilities:
            if ability not in self.abilities:
                raise ValueError(ability.value.format(call=call, state=self))

    def check_range(self) -> None:
        """Raise `Unsolved` for a single state that no solver takes."""

    def omega_forms(self, module: Evaluator) -> StateOmega:
        """Of a single state: its ω for the tiers, as accurate as this module needs."""
        return module.omega

    def has_limit_table(self, sites: int) -> Any:
        """For each row, whether that table may serve it at λ = 0. Such a kind has `columns`."""
        return False

    @property
    def columns(self) -> Any:
        raise NotImplementedError

    def enclose_at_zero(self, module: Evaluator, bits: int) -> list[Any] | None:
        """Of a single state: its components as balls, if that table can give them."""
        return None

    def thermodynamics_together(self, threads: int | None) -> np.ndarray:
        """Of one state or of flat columns: a row of `Thermodynamics` for each. Rows of NaN are left to the next."""
        return np.full((math.prod(self.shape), len(Thermodynamics._fields)), np.nan)

    def thermodynamics(self) -> Thermodynamics:
        """Of a single state."""
        raise NotImplementedError

    def scale_bits(self, lam: Sequence[Any]) -> int:
        """How small the state's own numbers could make a result at these λ, which are exact, in bits."""
        return 0

    def as_code(self) -> str:
        """The call that makes it, after `heisenrho.`. Exact numbers are written with `_Fraction`."""
        raise NotImplementedError

    def parameter_values(self) -> dict[str, Fraction]:
        """For the parameters of its modules."""
        return {}

    def own_formulas(self) -> Any:
        """Those of its own modules."""
        return None

    def refuse_if_stale(self) -> None:
        """If one of its own modules is."""

    def own_module(self, sites: int) -> Evaluator | None:
        """A state from a user's formulas has modules of its own. All others use the package's."""
        return None

    def any_module(self) -> Evaluator | None:
        """One of its own, for what they all have in common."""
        return None

    # Sites.

    @property
    def length(self) -> float:
        return math.inf

    @property
    def is_uniform(self) -> bool:
        """Whether ρ is the same on every stretch of sites, at the state's own λ."""
        return True

    def unrolled(self, sites: Sequence[int]) -> tuple[int, ...]:
        """On a ring, some sites may get their number on the second turn, so that all lie in the shortest window."""
        return tuple(sites)

    def in_window(self, last_site: int) -> Self:
        """The same state, for a window that ends on this unrolled site."""
        return self

    def way_further(self) -> str:
        """For the refusal of too many sites."""
        return ""

    def check_sites(self, sites: int) -> None:
        """Refuse more λ than the state's modules take, if that is fewer than other states' do."""
        if sites > (most := self.family.most_sites) and self.family is not family_for():
            reason = "with delta other than 1, or in a field, a sector or a twist,"
            raise ValueError(f"n = {sites} is not available: {reason} there are 1 to {most} sites{self.way_further()}")

    def check_length(self, sites: int) -> None:
        if sites > self.length:
            raise ValueError(f"the ring is too short: its length is {self.length}, but n = {sites}")

    # λ.

    @property
    def is_complex(self) -> bool:
        """Whether ρ is complex even at real λ."""
        return False

    def rapidities(self, sites: int) -> list[Any]:
        """Of its first sites, exactly. Its own λ are i times these."""
        return [0.0] * sites

    def own_points(self, first: int, last: int) -> Points:
        """Its own λ of these sites."""
        rapidities = np.array(self.rapidities(last)[first - 1 :], float)
        return Points(1j * rapidities if self.is_complex else rapidities, first, is_own=True)

    def allowed_points(self, sites: int) -> np.ndarray | None:
        """For compiled callers: the rapidities of the only points that it takes, in rows; None if it takes any."""
        return None

    def outside(self, real: np.ndarray, imaginary: np.ndarray) -> Broken:
        """The `Rules` of its domain."""
        if not self.family.takes_real_differences:
            yield has_real_difference(real), REAL_DIFFERENCE
            yield real[:, 0] != 0, REAL_PART

    def unphysical(self, real: np.ndarray, imaginary: np.ndarray) -> Broken:
        """The `Rules` under which ρ is a physical state, so that it is Hermitian and has entropies."""
        yield has_real_difference(real), NOT_PHYSICAL

    def first_broken(self, rules: Rules, points: Points) -> tuple[int, str] | None:
        """The number of a point that breaks one, and its words."""
        points.check_finite()
        states, points = self.paired(points)
        for start, piece in points.pieces():
            for rows, words in rules(states.at(slice(start, start + len(piece))), piece.real, piece.imag):
                if rows.any():
                    return start + int(rows.argmax()), words
        return None

    def check(self, points: Points, *, must_be_physical: bool = False) -> None:
        """Refuse points that the state does not take."""
        self.check_sites(points.sites)
        self.check_length(points.sites)
        for rules in [type(self).outside] * (not points.is_own) + [type(self).unphysical] * must_be_physical:
            if broken := self.first_broken(rules, points):
                raise ValueError(broken[1].format(self.paired(points)[1].name(broken[0])))
