"""Operators for `expect`. They add, multiply and scale exactly: `2 * z(1) * z(3) + dot(1, 2)`."""

from heisenrho.operators.algebra import Operator
from heisenrho.operators.named import (
    d,
    dimer,
    dot,
    emptiness,
    green,
    m,
    neel,
    p,
    scalar_chirality,
    sigmax,
    sigmay,
    sigmaz,
    u,
    vector_chirality,
    x,
    y,
    z,
)
from heisenrho.operators.parser import parse

__all__ = [
    "Operator",
    "d",
    "dimer",
    "dot",
    "emptiness",
    "green",
    "m",
    "neel",
    "p",
    "parse",
    "scalar_chirality",
    "sigmax",
    "sigmay",
    "sigmaz",
    "u",
    "vector_chirality",
    "x",
    "y",
    "z",
]
