"""The records that the stages hand on: a module before it is text."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from heisenrho.generator.model import Model
from heisenrho.runtime.circuit.tables import Calibration, Homogeneous, Origin
from heisenrho.runtime.circuit.wiring import ScheduledStep, StepTable

Lines = tuple[str, ...]


class Kernel(NamedTuple):
    """One function of a module."""

    name: str
    parameters: tuple[str, ...]
    summary: str
    body: Lines
    cells: int = 0  # of scratch memory, with that of the kernels it calls


class NamedWiring(NamedTuple):
    """`runtime.circuit.wiring.Wiring`, as it is stored: equal tables stand once, under a name."""

    steps: Sequence[str]  # the name of each step's table
    schedule: Sequence[ScheduledStep]
    tables: Mapping[str, StepTable]


class ExplicitCode(NamedTuple):
    """The formula Σ Q/D · ∏ω, written out."""

    body: Lines  # of `circuit`
    example: Lines = ()  # one element, as a formula to read


class RecursionCode(NamedTuple):
    """The recursion, as calls of the runtime's steps."""

    body: Lines  # of `circuit`, which is the outermost level
    cells: int
    step_numbers: Mapping[str, int]
    rotation: Lines | None  # the action of an R-matrix, if it is SU(2)-invariant
    levels: tuple[Kernel, ...]  # the inner ones, callers first
    pairs: tuple[Kernel, ...]
    polynomials: tuple[Kernel, ...]
    wiring: NamedWiring


class Draft(NamedTuple):
    """Its code can be interpreted even before it has the last three fields."""

    model: Model
    sites: int
    code: ExplicitCode | RecursionCode
    homogeneous: Homogeneous | None = None
    calibration: Calibration | None = None
    origin: Origin | None = None
