"""Everything that a generated module imports. These names keep their meaning in every release."""

from heisenrho.runtime.circuit.steps import Chain, accumulate, apply, apply_recipe, exchange, scale
from heisenrho.runtime.circuit.tables import load_tables, parse_tables
from heisenrho.runtime.evaluation.evaluator import Evaluator
from heisenrho.runtime.jit.kernels import entry, in_place_of, kernel
from heisenrho.runtime.linkage.fill import fillers
from heisenrho.runtime.linkage.observable import observable
from heisenrho.runtime.linkage.values import compiled_components
from heisenrho.runtime.numbers.cells import one_of, square
from heisenrho.runtime.numbers.lanes import settle

__all__ = [
    "Chain",
    "Evaluator",
    "accumulate",
    "apply",
    "apply_recipe",
    "compiled_components",
    "entry",
    "exchange",
    "fillers",
    "in_place_of",
    "kernel",
    "load_tables",
    "observable",
    "one_of",
    "parse_tables",
    "scale",
    "settle",
    "square",
]
