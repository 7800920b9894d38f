"""A family is the models that share a symmetry and a form of the brackets. This is all that the stages ask of one.

`heisenrho.generator.families` has the families themselves, and enters them in `FAMILIES`.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from heisenrho.generator.certifying import Certifying
from heisenrho.generator.emit.drafts import Draft
from heisenrho.generator.emit.step_kernels import StepKernels
from heisenrho.generator.model import Model
from heisenrho.generator.reading.source import Source


class FamilyText(NamedTuple):
    """The holes that a family fills."""

    chain: str  # this and the next four are for the docstring
    symmetry: str
    basis: str
    spin: str
    method: str
    imports: str
    kernels: str
    cells: int
    omega_code: str
    omega_arguments: str
    parameters: list[str]


class Stage(NamedTuple):
    words: str  # for the report
    run: Callable[[Draft], Draft]


@dataclass(frozen=True, eq=False)
class Family:
    name: str  # that of the runtime's record
    read: Callable[[str, Mapping[str, Any], Source], Model]  # from that name, and those that a formulas file defines
    certify: Callable[[Model, Certifying], None]  # raises FormulaError
    labels: Callable[[int], Sequence[Any]]  # of the components on that many sites
    kernels: Callable[[Model, int], StepKernels]  # for a module of that many sites
    fastest_draft: Callable[[Model, int], Draft]
    stages: tuple[Stage, ...]  # from that draft to the finished one
    # Its own entries of a module's tables, given the values of any parameters that the module has fixed.
    tables: Callable[[Draft, Mapping[str, Fraction] | None], dict[str, Any]]
    text: Callable[[Draft], FamilyText]


FAMILIES: dict[str, Family] = {}


def family_of(model: Model) -> Family:
    return FAMILIES[model.family]
