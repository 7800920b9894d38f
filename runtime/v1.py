"""Everything that a generated module of format 1 imports. These names keep their meaning in every release."""

from collections.abc import Callable
from functools import partial

from heisenrho.runtime.circuit import old_formats
from heisenrho.runtime.circuit.steps import Chain, accumulate, apply, exchange, scale
from heisenrho.runtime.circuit.tables import SeriesTables, Tables, load_tables, parse_tables
from heisenrho.runtime.evaluation import evaluator
from heisenrho.runtime.jit.kernels import kernel
from heisenrho.runtime.linkage.fill import fillers
from heisenrho.runtime.linkage.observable import observable
from heisenrho.runtime.numbers.cells import one_of, square

__all__ = [
    "Chain",
    "Evaluator",
    "accumulate",
    "apply",
    "exchange",
    "fillers",
    "kernel",
    "load_tables",
    "observable",
    "one_of",
    "parse_tables",
    "scale",
    "square",
]


class Evaluator(evaluator.Evaluator):
    """Such a module has no code for ω on balls."""

    def __init__(self, circuit: Callable[..., None], tables: Tables, *, cells: int) -> None:
        assert isinstance(tables.omega, SeriesTables)
        ball_omega = partial(old_formats.ball_omega, tables.omega.constant, tables.omega.scale)
        super().__init__(circuit, tables, cells=cells, ball_omega=ball_omega)
