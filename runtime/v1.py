"""Everything that a generated module of format 1 imports. These names keep their meaning in every release."""

from heisenrho.runtime.evaluator import Evaluator
from heisenrho.runtime.fill import fillers
from heisenrho.runtime.gates import Chain, accumulate, apply, exchange, scale
from heisenrho.runtime.kernels import kernel
from heisenrho.runtime.numbers.cells import one_of, square
from heisenrho.runtime.observable import observable
from heisenrho.runtime.tables import load_tables, parse_tables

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
