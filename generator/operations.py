"""Everything that a formulas file imports. These names keep their meaning in every release."""

from heisenrho.generator.algebra.tree import Call, Operator, Sites, add_pair, add_up, identity, move, recursive

__all__ = ["Call", "Operator", "Sites", "add_pair", "add_up", "identity", "move", "recursive"]
