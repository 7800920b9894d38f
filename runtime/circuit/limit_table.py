"""The *limit table* of a circuit: its components at λ = 0, in any state of the infinite chain.

Expand the state's functions in the tangents p and q of two sites, as `states.bethe.form` normalises them:

    ω = Σ ω_ab p^a q^b,      ω′ = Σ ω′_ab p^a q^b,      φ = Σ φ_a p^a.

Reflection leaves only ω_ab with even a + b, ω′_ab with odd a + b, and φ_a with even a. These are the *symbols*.
Each component is a polynomial in them, whose coefficients are rational in Δ.
"""

import json
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

import numpy as np

from heisenrho.runtime.circuit.family import Family

LIMIT_FORMAT = 1
MOST_LIMIT_SITES = 6
# The factors of the denominators, as polynomials in Δ from the lowest power. Their zeros are the *resonances*:
# Δ = ±1, and cos(πk/m) for m = 2, 3, 4 and 5.
POLE_FACTORS = ((-1, 0, 1), (0, 1), (-1, 0, 4), (-1, 0, 2), (1, 0, -12, 0, 16))


class Symbol(NamedTuple):
    function: str  # "omega", "prime" or "phi"
    powers: tuple[int, ...]  # of p, and of any q

    @property
    def name(self) -> str:
        return self.function + "".join(map(str, self.powers))


@cache
def symbols(sites: int) -> tuple[Symbol, ...]:
    """All that a table of so many sites could hold. ω is symmetric and ω′ antisymmetric, so a ≤ b."""
    pairs = [(a, b) for a in range(sites) for b in range(a, sites)] if sites > 1 else []
    of_pairs = sorted(Symbol("prime" if sum(pair) % 2 else "omega", pair) for pair in pairs)
    return (*of_pairs, *(Symbol("phi", (a,)) for a in range(0, sites, 2)))


class Monomial(NamedTuple):
    factors: Sequence[int]  # their numbers among the symbols
    poles: Sequence[int]  # the power of each of POLE_FACTORS in its denominator
    # Its numerator in each formula is Δ^lowest (c₀ + c₁Δ² + …), with so many of the integers as its c.
    lowest: Sequence[int]
    counts: Sequence[int]
    integers: Sequence[int]

    def terms(self) -> np.ndarray:
        """Three rows, with the formula, the power of Δ and the integer of each term."""
        counts = np.array(self.counts)
        powers = (self.lowest - 2 * (counts.cumsum() - counts)).repeat(counts) + 2 * np.arange(counts.sum())
        return np.array([np.arange(len(counts)).repeat(counts), powers, self.integers])


class LimitTable(NamedTuple):
    """Symmetries leave far fewer different formulas than components."""

    sites: int
    scale: int  # which divides every formula
    formulas: Sequence[int]  # of each component, counted from 1; negative for minus that formula, and 0 for zero
    monomials: Sequence[Monomial]


def pole_factors(delta: Any) -> list[Any]:
    """In the arithmetic of Δ."""
    return [sum(c * delta**k for k, c in enumerate(factor) if c) for factor in POLE_FACTORS]


def limit_file(family: Family, sites: int) -> str:
    return f"{family.limit_owner}{sites}_limit.json"


def limit_text(table: LimitTable) -> str:
    """JSON, with a line for each monomial."""
    text = json.dumps({"format": LIMIT_FORMAT, **table._asdict()}, separators=(",", ":"))
    return text.replace("]],[[", "]],\n[[") + "\n"


def parse_limit(text: str) -> LimitTable:
    fields = json.loads(text)
    if fields.pop("format") != LIMIT_FORMAT:
        raise ValueError("a limit table has another format; run `heisenrho generate`")
    return LimitTable(**fields | {"monomials": [Monomial(*each) for each in fields["monomials"]]})


@cache
def _installed(name: str) -> LimitTable:
    return parse_limit(files("heisenrho.generated").joinpath(name).read_text("utf-8"))


def limit_table(family: Family, sites: int) -> LimitTable:
    """The package's own. It may have more components than the family, whose own then come first."""
    return _installed(limit_file(family, sites))
