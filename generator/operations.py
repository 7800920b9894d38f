"""Everything that a formulas file imports. These names keep their meaning in every release."""

from heisenrho.generator.algebra.brackets import bracket
from heisenrho.generator.algebra.tree import Call, Sites, add_pair, add_up, identity, move, recursive
from heisenrho.generator.algebra.tree import Node as Operator

__all__ = ["Call", "Operator", "Sites", "add_pair", "add_up", "bracket", "identity", "move", "recursive"]
