"""The error for formulas that cannot be compiled."""


class FormulaError(ValueError):
    """The formulas break a functional relation, or lie outside what the compiler can represent."""
