"""The text form of operators and exact numbers. Text is parsed, never evaluated.

sum     = product (("+" | "-") product)*
product = signed (("*" | "/") signed | power)*          a space multiplies, like "*"
signed  = ("+" | "-")* power
power   = atom (("^" | "**") integer)?
atom    = number | "i" | spin | "S" site "." "S" site | name "(" integer? ")" | "(" sum ")" | "{" sum "}"
spin    = ("x" | "y" | "z" | "p" | "m" | "u" | "d" | "Sx" | "Sy" | "Sz" | "Sp" | "Sm") site
        | ("sigmax" | "sigmay" | "sigmaz") site
"""

import difflib
import inspect
import operator
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple, NoReturn

from heisenrho.operators import algebra, named
from heisenrho.operators.algebra import Operator
from heisenrho.runtime.states.thermodynamics import LowEnergy, Magnetocaloric, Thermodynamics

MOST_CHARACTERS = 200_000
MOST_NESTING = 100
MOST_DIGITS = 4000
MOST_WORK = 1_500_000

BRACKETS = {"(": ")", "{": "}"}
IMAGINARY_UNITS = ("i", "I", "j")

_SPINS = {spin.__name__: spin for spin in (named.x, named.y, named.z, named.p, named.m, named.u, named.d)}
CALLS: Mapping[str, Callable[..., Operator]] = {
    "emptiness": named.emptiness,
    "neel": named.neel,
    "dimer": named.dimer,
    "vector_chirality": named.vector_chirality,
    "scalar_chirality": named.scalar_chirality,
    "green": named.green,
}
MEASURES = ("entropy", "mutual_information", "negativity", "concurrence", "entanglement_of_formation", "discord")
# The call that gives each quantity of the plain chain, and the quantity that each name stands for.
_RECORDS: dict[str, Any] = {"thermodynamics": Thermodynamics, "magnetocaloric": Magnetocaloric, "low_energy": LowEnergy}
_CALL_OF = {name: call for call, record in _RECORDS.items() for name in record._fields}
QUANTITIES = {spelling: name for name in _CALL_OF for spelling in (name, name.replace("isation", "ization"))}
PAULI = re.compile("sigma([xyz])([0-9]+)")
_NUMBERS = ("number", "imaginary")
_TOKEN = re.compile(
    r"""(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)(?P<imaginary>[ijIJ](?![A-Za-z0-9_]))?
      | (?P<dot>S[0-9]+\s*[.·]\s*S[0-9]+)
      | (?P<spin>[xyzpmud][0-9]+(?![_0-9]) | S[xyzpm][0-9]+(?=\b|S[xyzpm][0-9]))
      | (?P<name>[^\W\d]\w*)
      | (?P<symbol>\*\*|\S)""",
    re.VERBOSE,
)


class Token(NamedTuple):
    kind: str
    text: str
    start: int


class ParseError(ValueError):
    """Its message is one line, which marks the offending character."""


def _suggestion(name: str) -> str:
    """The nearest known name, or else those of operators."""
    site = "".join(re.findall("[0-9]+", name)[:1]) or "1"
    spins = [word + site[:4] for word in (*_SPINS, *(f"S{k}" for k in "xyzpm"), *(f"sigma{k}" for k in "xyz"))]
    known = {word.lower(): word for word in (*spins, *CALLS, *MEASURES, *QUANTITIES)}
    if near := difflib.get_close_matches(name[:100].lower(), known, n=1):
        return f"; did you mean {known[near[0]]}?"
    return f" (known: x1, y1, z1, p1, m1, u1, d1, Sz1, sigmaz1, S1.S2, {', '.join(CALLS)})"


class Parser:
    """The grammar above. Subclasses may give other meanings to numbers and names."""

    def __init__(self, text: str, what: str = "operator") -> None:
        if len(text) > MOST_CHARACTERS:
            raise ParseError(f"the {what} is longer than {MOST_CHARACTERS} characters")
        self.text, self.what = text, what
        found = _TOKEN.finditer(text.replace("−", "-"))
        self.tokens = [Token(match.lastgroup or "", match.group(), match.start()) for match in found]
        self.tokens.append(Token("end", "", len(text)))
        self.at = self.depth = self.work = 0

    @property
    def next(self) -> Token:
        return self.tokens[self.at]

    def take(self, *texts: str) -> Token | None:
        if texts and self.next.text not in texts:
            return None
        self.at += 1
        return self.tokens[self.at - 1]

    def fail(self, problem: str, token: Token) -> NoReturn:
        before, after = self.text[: token.start], self.text[token.start :]
        marked = f"{'…' * (len(before) > 30)}{before[-30:]}▶{after[:30]}{'…' * (len(after) > 30)}"
        raise ParseError(f"{problem}, at character {token.start + 1} of the {self.what} {marked!r}")

    def unexpected(self, wanted: str) -> NoReturn:
        found = repr(self.next.text[:20]) if self.next.text else "the end"
        self.fail(f"expected {wanted} but found {found}", self.next)

    @contextmanager
    def blaming(self, token: Token) -> Iterator[None]:
        try:
            yield
        except ParseError:
            raise
        except ValueError as error:
            self.fail(str(error), token)

    def combine(self, token: Token, operation: Callable[[Any, Any], Any], left: Any, right: Any) -> Any:
        with self.blaming(token):
            result = operation(left, right)
        if isinstance(result, Operator):
            sizes = algebra.work(left), algebra.work(right if isinstance(right, Operator) else result)
            self.work += sum(sizes) if operation in (operator.add, operator.sub) else sizes[0] * sizes[1]
            if self.work > MOST_WORK:
                self.fail("it is too large to expand", token)
        return result

    def whole(self) -> Any:
        value = self.sum()
        if self.next.kind != "end":
            self.unexpected("an operation")
        return value

    def sum(self) -> Any:
        value = self.product()
        while token := self.take("+", "-"):
            value = self.combine(token, operator.add if token.text == "+" else operator.sub, value, self.product())
        return value

    def product(self) -> Any:
        value = self.signed()
        while True:
            if token := self.take("/"):
                if self.next.kind == "imaginary":
                    self.fail("dividing by an imaginary number is ambiguous: write 1j/3, or 1/(3j)", self.next)
                value = self.combine(token, operator.truediv, value, self.signed())
            elif (token := self.take("*")) or self._starts_factor(self.at) or self._starts_coefficient():
                value = self.combine(token or self.next, operator.mul, value, self.signed())
            else:
                return value

    def _starts_factor(self, at: int) -> bool:
        return self.tokens[at].kind in ("spin", "dot", "name") or self.tokens[at].text in BRACKETS

    def _starts_coefficient(self) -> bool:
        """As the second 2 of "2*z1 2*z2" does. In "z1 2", "1 000*z1" and "z1.5*z2" a number is more likely a slip."""
        if self.what != "operator" or self.next.kind not in _NUMBERS or not self.text[self.next.start - 1].isspace():
            return False
        follows_number = self.tokens[self.at - 1].kind in _NUMBERS and self.tokens[self.at - 2].text not in ("^", "**")
        return not follows_number and (self.tokens[self.at + 1].text in ("*", "/") or self._starts_factor(self.at + 1))

    def signed(self) -> Any:
        negative = False
        while token := self.take("+", "-"):
            negative ^= token.text == "-"
        value = self.atom()
        if token := self.take("^", "**"):
            value = self.combine(token, operator.pow, value, self.exponent())
        return self.negative(value) if negative else value

    def negative(self, value: Any) -> Any:
        return -value

    def exponent(self) -> Any:
        return self.integer()

    def integer(self) -> int:
        if not (self.next.kind == "number" and self.next.text.isdigit() and len(self.next.text) < 10):
            self.unexpected("a whole number of up to 9 digits")
        self.at += 1
        return int(self.tokens[self.at - 1].text)

    @contextmanager
    def nested(self) -> Iterator[None]:
        self.depth += 1
        if self.depth > MOST_NESTING:
            self.fail(f"brackets or powers are nested more than {MOST_NESTING} deep", self.next)
        yield
        self.depth -= 1

    def bracketed(self, content: Callable[[], Any]) -> Any:
        with self.nested():
            if not (opening := self.take(*BRACKETS)):
                self.unexpected("'('")
            value = content()
            if not self.take(BRACKETS[opening.text]):
                self.unexpected(repr(BRACKETS[opening.text]))
        return value

    def atom(self) -> Any:
        token = self.next
        if token.text in BRACKETS:
            return self.bracketed(self.sum)
        if token.kind in ("symbol", "end"):
            self.unexpected("a number, a name or '('")
        self.at += 1
        with self.blaming(token):
            if token.kind in _NUMBERS:
                digits = token.text.rstrip("ijIJ")
                if len(digits) > MOST_DIGITS or abs(int(digits.lower().partition("e")[2] or 0)) > MOST_DIGITS:
                    raise ValueError(f"a number has more than {MOST_DIGITS} digits")
                parts = Fraction(digits), Fraction(0)
                return self.number(*(parts if token.kind == "number" else parts[::-1]))
            return self.name(token)

    def number(self, real: Fraction, imaginary: Fraction) -> Any:
        return algebra.number(real, imaginary)

    def _multiplies_bracket(self) -> bool:
        """Whether the last token does, as the I of I*(x1 y2 - y1 x2), which no one means as the identity."""
        return self.next.text == "*" and self.tokens[self.at + 1].text in BRACKETS

    def name(self, token: Token) -> Any:
        if token.text == "I" and self.what == "operator" and not self._multiplies_bracket():
            raise ValueError("I may be the identity or √−1; write 1 for the identity, and i for √−1")
        if token.text in IMAGINARY_UNITS:
            return self.number(Fraction(0), Fraction(1))
        if self.what != "operator":
            raise ValueError(f"unknown name {token.text[:20]!r}")
        if token.kind != "name":
            sites = [int(digits[:30]) for digits in re.findall("[0-9]+", token.text)]
            return named.dot(*sites) if token.kind == "dot" else _SPINS[token.text.removeprefix("S")[0]](*sites)
        if pauli := PAULI.fullmatch(token.text):
            return 2 * _SPINS[pauli[1]](int(pauli[2][:30]))
        if token.text in QUANTITIES:
            call = _CALL_OF[QUANTITIES[token.text]]
            raise ValueError(f"{token.text} is no operator; call hr.{call}, or name it alone in a sweep")
        if token.text in (*MEASURES, "spectrum"):
            alone = "; or name it alone, in a sweep or for `heisenrho eval`" * (token.text != "spectrum")
            raise ValueError(f"{token.text} is not linear in ρ, so it is no operator; call hr.{token.text}{alone}")
        if token.text not in CALLS:
            raise ValueError(f"unknown name {token.text[:20]!r}{_suggestion(token.text)}")
        function = CALLS[token.text]
        result = function(*self.bracketed(lambda: [self.integer() for _ in inspect.signature(function).parameters]))
        self.work += 4 * algebra.work(result)
        return result


@lru_cache(1024)
def _parsed(text: str) -> Operator:
    return Parser(text).whole()


def parse(text: str) -> Operator:
    """The operator for text such as "6*(x1 z2 x3 z4 - x1 z2 z3 x4)", "S1.S2" or "dimer(3)"."""
    if not isinstance(text, str):
        raise ValueError(f"the operator must be text, not {type(text).__name__}")
    return _parsed(text)


def parse_number(text: str) -> tuple[Fraction, Fraction]:
    """The exact real and imaginary part of text such as "1/3" or "0.1 - 2j"."""
    return algebra.as_number(Parser(text, "number").whole())
