"""Text such as "10^-a * sin(pi/4)": the grammar of operators, with any power, π, functions and variables."""

from typing import Any

from heisenrho.operators.parser import Parser, Token

FUNCTIONS = ("sin", "cos", "tan", "sinh", "cosh", "tanh", "exp", "abs", "sqrt", "log")


class Arithmetic(Parser):
    """Each subclass computes in its own kind of number, and gives the variables their meaning."""

    def pi(self) -> Any:
        raise NotImplementedError

    def function(self, name: str, argument: Any) -> Any:
        raise NotImplementedError

    def exponent(self) -> Any:
        """So a^b^c is a^(b^c), and a^-1/2 is half of a^(−1)."""
        with self.nested():
            return self.signed()

    def name(self, token: Token) -> Any:
        if token.text in FUNCTIONS:
            return self.function(token.text, self.bracketed(self.sum))
        return self.pi() if token.text in ("pi", "π") else super().name(token)

    def entries(self, separator: str = ",") -> list[Any]:
        entries = [self.sum()]
        while self.take(separator):
            entries.append(self.sum())
        if self.next.kind != "end":
            self.unexpected(f"{separator!r} or an operation")
        return entries
