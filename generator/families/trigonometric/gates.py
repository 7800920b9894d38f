"""The formulas of a trigonometric model as gates: local matrices on strings, derived in exact arithmetic.

Their entries are sums of exponentials in η, x and y. While a pair is being added, a string comes with an operator on
the auxiliary space. Together they conserve S_z, so of that operator only the wave needs a label.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from functools import cache, cached_property
from itertools import product
from typing import NamedTuple

import sympy
from sympy import Expr

from heisenrho.generator.algebra.brackets import Exponentials, bracket, in_exponentials, real_terms
from heisenrho.generator.algebra.errors import FormulaError
from heisenrho.generator.algebra.planes import SWAP
from heisenrho.generator.algebra.quantum_spin import Ladder, Wave
from heisenrho.generator.families.trigonometric.model import TrigonometricModel
from heisenrho.generator.model import W, lam_i, lam_j, lam_p, x, y
from heisenrho.runtime.symmetry.strings import LETTERS, flipped, is_odd, raised_spins

NO_TRACE = -1


class Label(NamedTuple):
    """Of a component. It stands for this operator plus or minus its image under the spin flip, as in `strings`."""

    string: str
    wave: Wave = Wave()

    @property
    def spin_count(self) -> int:
        """How many factors the spin flip negates."""
        return self.string.count("z") + self.wave.is_odd

    @property
    def is_odd(self) -> bool:
        """Whether the spin flip negates the component."""
        return self.spin_count % 2 == 1 if self.string == flipped(self.string) else is_odd(self.string)

    @property
    def quarter_turns(self) -> int:
        """At imaginary λ the component is i to this power, times a real number."""
        return self.spin_count - self.is_odd


class Entry(NamedTuple):
    """Of a gate. One that closes a pair is multiplied by the trace with this number m."""

    function: Exponentials
    trace: int = NO_TRACE


Terms = Iterator[tuple[Label, Exponentials]]
Image = dict[Label, tuple[Entry, ...]]  # what a gate makes of one component; the entries add up


def _matrix(string: str) -> sympy.Matrix:
    return sympy.kronecker_product(*(sympy.Matrix(LETTERS[letter]) for letter in string))


def in_strings(matrix: sympy.Matrix, sites: int) -> dict[str, Expr]:
    """The strings are orthogonal, so each coefficient is an overlap."""
    overlaps = {}
    for string in map("".join, product(LETTERS, repeat=sites)):
        entries = _matrix(string).todok()
        overlaps[string] = sympy.expand(sum(c * matrix[place] for place, c in entries.items()) / len(entries))
    return {string: overlap for string, overlap in overlaps.items() if overlap != 0}


def _symmetrised(action: Callable[[Label], Terms], source: Label, trace: int = NO_TRACE) -> Image:
    """The action on a whole component. Of each result and its image, the one that labels such a component is kept."""
    terms = list(action(source))
    if (image := flipped(source.string)) != source.string:
        sign = (-1) ** (source.spin_count + source.is_odd)
        terms += [(target, function * sign) for target, function in action(source._replace(string=image))]
    sums: dict[Label, Exponentials] = {}
    for target, function in terms:
        if target.is_odd == source.is_odd:
            sums[target] = sums[target] + function if target in sums else function
    return {target: (Entry(function, trace),) for target, function in sums.items() if real_terms(function, True)}


class TrigonometricGates:
    """`thread` and `close` add a pair, and `exchange` swaps two neighbours. Get them from `trigonometric_gates_of`."""

    def __init__(self, model: TrigonometricModel) -> None:
        self._model = model
        self._casimir = self._function(model.casimir)
        self._thread_letter = cache(self._derive_thread_letter)
        self._close_wave = cache(self._derive_close_wave)
        self._exchange_letters = cache(self._derive_exchange_letters)
        if sympy.expand(model.offset - lam_p + (lam_i + lam_j) / 2) != 0:
            raise FormulaError("the runtime supplies the brackets of λ_p − (λ_i + λ_j)/2, and of no other", "offset")

    def _function(self, expression: Expr) -> Exponentials:
        return in_exponentials(expression, {x: "x", y: "y", self._model.spin[0]: "spin"})

    def thread(self, source: Label, position: int) -> Image:
        """Pass the auxiliary operator through the site at `position`.

        Weights that the remaining sites and the pair cannot bring back to 0 have no trace, and are dropped.
        """

        def action(label: Label) -> Terms:
            before, letter, after = label.string[:position], label.string[position], label.string[position + 1 :]
            for (new, wave), function in self._thread_letter(letter, -raised_spins(label.string), label.wave).items():
                if abs(raised_spins(string := before + new + after)) <= 2 * position + 2:
                    yield Label(string, wave), function

        return _symmetrised(action, source)

    def close(self, source: Label) -> Image:
        """Replace the auxiliary operator by the two sites of the pair. Each result has an entry for each trace."""

        def action_for(m: int) -> Callable[[Label], Terms]:
            return lambda label: (
                (Label(pair + label.string), function)
                for (pair, trace), function in self._close_wave(-raised_spins(label.string), label.wave).items()
                if trace == m
            )

        image: Image = defaultdict(tuple)
        for m in range(source.wave.m // 2 + 3):
            for target, entries in _symmetrised(action_for(m), source, m).items():
                image[target] += entries
        return image

    def exchange(self, source: Label, position: int) -> Image:
        """For the sites at `position` and the next. Every entry is to be divided by `exchange_denominator`."""

        def action(label: Label) -> Terms:
            for letters, function in self._exchange_letters(label.string[position : position + 2]).items():
                yield Label(label.string[:position] + letters + label.string[position + 2 :]), function

        return _symmetrised(action, source)

    @cached_property
    def _braid(self) -> tuple[sympy.Matrix, Expr]:
        """Ř, as a matrix of polynomials in brackets and their common denominator."""
        denominator = sympy.lcm([sympy.denom(entry) for entry in self._model.R])
        return (SWAP * self._model.R * denominator).applyfunc(sympy.cancel), denominator

    @cached_property
    def exchange_denominator(self) -> Exponentials:
        _, denominator = self._braid
        return self._function(denominator * denominator.subs(x, -x))

    @cached_property
    def site_factor(self) -> Fraction:
        """The constant that is left of 1/denominator beside [λ_i − λ_p][λ_j − λ_p]."""
        factor = sympy.cancel(bracket(lam_i - lam_p) * bracket(lam_j - lam_p) / self._model.denominator)
        if not factor.is_Rational:
            raise FormulaError("the ansatz needs a denominator proportional to [λ_i − λ_p][λ_j − λ_p]", "denominator")
        return Fraction(factor.p, factor.q)

    def _derive_exchange_letters(self, letters: str) -> dict[str, Exponentials]:
        braid, _ = self._braid
        turned = in_strings(braid.subs(x, -x) * _matrix(letters) * braid, 2)
        return {string: self._function(entry) for string, entry in turned.items()}

    def _times(self, ladder: Ladder, factor: Expr, from_left: bool) -> Ladder:
        _, plus, minus = self._model.spin
        if factor in (plus, minus):
            return ladder.times_step(1 if factor == plus else -1, from_left, self._casimir)
        return ladder.times_function(self._function(factor), from_left)

    def _product(self, term: Expr, ladder: Ladder) -> Ladder:
        """One term of the formula `thread`, with this operator for W."""
        scalars, factors = term.args_cnc()
        if factors.count(W) != 1:
            raise FormulaError("each of its terms must hold its first argument exactly once", "thread")
        for factor in reversed(factors[: factors.index(W)]):
            ladder = self._times(ladder, factor, from_left=True)
        for factor in (*factors[factors.index(W) + 1 :], *scalars):
            ladder = self._times(ladder, factor, from_left=False)
        return ladder

    @cached_property
    def _threaded(self) -> Mapping[str, dict[str, Expr]]:
        return {letter: in_strings(matrix, 1) for letter, matrix in zip(LETTERS, self._model.threaded)}

    def _derive_thread_letter(self, letter: str, weight: int, wave: Wave) -> dict[tuple[str, Wave], Exponentials]:
        result: dict[tuple[str, Wave], Exponentials] = defaultdict(Exponentials)
        for new, entry in self._threaded[letter].items():
            for term in sympy.Add.make_args(entry):
                ladder = self._product(term, Ladder(weight, wave.function))
                if ladder.weight + raised_spins(new) != weight + raised_spins(letter):
                    raise FormulaError("threading a site must conserve S_z", "L", "thread")
                for new_wave, function in ladder.waves().items():
                    result[new, new_wave] += function
        return {key: function for key, function in result.items() if function}

    def _derive_close_wave(self, weight: int, wave: Wave) -> dict[tuple[str, int], Exponentials]:
        """Put the pair into the singlet, thread site j, and keep the waves cosh(2mη S_z), which alone have a trace."""
        result: dict[tuple[str, int], Exponentials] = defaultdict(Exponentials)
        for (first, second), c in in_strings(self._model.singlet, 2).items():  # type: ignore[str-unpack]
            for (new, new_wave), function in self._thread_letter(second, weight, wave).items():
                if raised_spins(first + new) == weight and not new_wave.is_odd:
                    result[first + new, new_wave.m // 2] += _at_site_j(function) * self._function(c)
        return result


def _at_site_j(function: Exponentials) -> Exponentials:
    """There y = −x/2."""
    return Exponentials.of((e._replace(x=e.x - e.y // 2, y=0), c) for e, c in function.terms)


@cache
def trigonometric_gates_of(model: TrigonometricModel) -> TrigonometricGates:
    return TrigonometricGates(model)
