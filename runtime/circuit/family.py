"""A family is the modules that share a symmetry and a form of the brackets. This is all that the runtime asks of one.

`heisenrho.runtime.families` has the families themselves.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from heisenrho.runtime.circuit.tables import Tables
from heisenrho.runtime.numbers.lanes import Lanes
from heisenrho.runtime.symmetry.operator_basis import OperatorBasis


class Inputs(NamedTuple):
    """What a circuit reads: functions of a pair, each with a cell for every pair i < j; constants; and then sites."""

    is_odd: tuple[bool, ...]  # for each function, whether it changes sign with the order of the pair
    constants: int
    # A kernel from (wiring, s, the functions' squares, sites, constants) to the circuit's leading arguments.
    arguments: Callable[..., tuple[Any, ...]]
    per_site: int = 0  # these cells follow the constants, and the kernel gets them with those


class OwnState(NamedTuple):
    """The state of a module's own formulas."""

    parameters: Mapping[str, Sequence[str]]  # those that callers must give, with what each assumes
    at: Callable[[tuple[Fraction, ...]], Any]  # from their values to its `StateOmega`


@dataclass(frozen=True, eq=False)
class Family:
    name: str  # with which its modules' names start
    formulas_file: str  # ours, in generator/
    most_sites: int
    basis: Callable[[Tables], OperatorBasis]  # its symmetry
    inputs: Inputs
    own_state: Callable[..., OwnState]  # from a module's tables and its code for ω
    # Its geometry. Trigonometric brackets are not continued to real differences, and also vanish at large ones.
    takes_real_differences: bool
    # Its bound on rounding: from a state's kernels and a number of limbs, the survey that gives it.
    survey: Callable[[Any, int], Any]
    bounding_lanes: tuple[Lanes, ...]  # in which the survey runs the circuit itself
    state_kernels: Callable[[], Sequence[Any]]  # those of all its states, for compiling ahead
    # On balls: each `Approach` to a point; and about how many runs of the circuit these λ take.
    approaches: Callable[..., Any]
    runs_on_balls: Callable[[Any], float]
    most_digits: int
    limit_owner: str  # the family whose limit tables it uses
    builds_on: tuple[str, ...] = ()  # the files whose formulas `formulas_file` takes over
