"""The error for formulas that cannot be compiled."""


class FormulaError(ValueError):
    """The formulas break a functional relation, or lie outside what the compiler can represent.

    `formulas` names those that may be to blame, if that is known.
    """

    def __init__(self, message: str, *formulas: str) -> None:
        super().__init__(message)
        self.formulas = formulas
