"""sympy's printers, mended where the text would not mean what the expression does."""

import builtins
import keyword
import re
import unicodedata
from collections import Counter

import sympy
from sympy.printing.latex import LatexPrinter
from sympy.printing.mathematica import MCodePrinter, known_functions
from sympy.printing.str import StrPrinter

_MORE_FUNCTIONS = {"re": "Re", "im": "Im", "arg": "Arg", "sign": "Sign"}
# Names to which Mathematica gives a value, or which may stand in the same text as functions.
_MATHEMATICA_NAMES = {
    *"CDEIKNOπⅇⅈⅉⅆ",
    *("Pi", "Degree", "EulerGamma", "Catalan", "GoldenRatio", "GoldenAngle", "Glaisher", "Khinchin"),
    *("Infinity", "ComplexInfinity", "Indeterminate", "Undefined", "MachinePrecision", "True", "False", "Null"),
    *("Now", "Today", "Red", "Green", "Blue", "Black", "White", "Gray"),
    *_MORE_FUNCTIONS.values(),
    *(name for choices in known_functions.values() for _, name in choices),
}


def check_distinct_names(expression: sympy.Basic) -> None:
    for name, count in Counter(symbol.name for symbol in expression.free_symbols).items():
        if count > 1:
            raise ValueError(f"different symbols are named {name!r}, and text would merge them; rename one")


class TextPrinter(StrPrinter):
    def is_plain(self, name: str) -> bool:
        """Whether the bare name would be read as a symbol."""
        return name not in ("I", "E", "pi", "oo", "zoo", "nan")

    def _print_Symbol(self, symbol: sympy.Symbol) -> str:
        return symbol.name if self.is_plain(symbol.name) else f"Symbol({symbol.name!r})"

    def _print_omega(self, call: sympy.Function) -> str:
        return f"omega{f'^({call.order})' * bool(call.order)}({self._print(call.args[0])})"


class _Ln(sympy.Function):
    """The logarithm of a whole number. It stands last in a product, since ln 2 ζ(3) would be misread."""

    @classmethod
    def class_key(cls) -> tuple[int, int, str]:
        return 5, 0, cls.__name__

    def _latex(self, printer: LatexPrinter, exp: str | None = None) -> str:
        return r"\ln" + (f"^{{{exp}}}" if exp else "") + f" {self.args[0]}"


class PaperPrinter(LatexPrinter):
    """LaTeX as a paper has it, with ψ and ln."""

    def doprint(self, expression: sympy.Basic) -> str:
        logarithms = {call: _Ln(*call.args) for call in expression.atoms(sympy.log) if call.args[0].is_Integer}
        return super().doprint(expression.xreplace(logarithms))

    def _print_Symbol(self, symbol: sympy.Symbol, style: str = "plain") -> str:
        prime = re.fullmatch(r"prime(\d\d)", symbol.name)
        return rf"{{\omega'}}_{{{prime[1]}}}" if prime else super()._print_Symbol(symbol, style)

    def _print_polygamma(self, call: sympy.Function, exp: str | None = None) -> str:
        order, argument = map(self._print, call.args)
        mark = "" if order == "0" else f"^{{({order})}}"
        return rf"\psi{mark}\left({argument}\right)" + (f"^{{{exp}}}" if exp else "")


class SympyPrinter(TextPrinter):
    def is_plain(self, name: str) -> bool:
        is_taken = keyword.iskeyword(name) or hasattr(sympy, name) or hasattr(builtins, name)
        # Python would merge ϵ with ε.
        return name.isidentifier() and unicodedata.normalize("NFKC", name) == name and not is_taken


class MathematicaPrinter(MCodePrinter):
    def __init__(self, settings: dict[str, str]) -> None:
        super().__init__({**settings, "user_functions": _MORE_FUNCTIONS})

    def _print_Float(self, number: sympy.Float) -> str:
        return re.sub(r"e\+?", "*^", super()._print_Float(number))

    def _print_Symbol(self, symbol: sympy.Symbol) -> str:
        if not re.fullmatch(r"[^\W\d_][^\W_]*", symbol.name):
            raise ValueError(f"{symbol.name!r} is not a valid name in Mathematica; use letters and digits")
        if symbol.name in _MATHEMATICA_NAMES:
            raise ValueError(f"{symbol.name!r} has a meaning of its own in Mathematica; rename the symbol")
        return symbol.name

    _print_Dummy = _print_Symbol
