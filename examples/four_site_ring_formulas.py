"""A formulas file for the ground state of a ring of four sites. `four_site_ring.py` compiles it."""

from sympy import Expr


def eigenvalue(lam: Expr) -> Expr:
    """Of the ring's transfer matrix."""
    return lam**4 + (lam + 1) ** 4 - 6 * lam * (lam + 1)


def omega(a: Expr, b: Expr) -> Expr:
    p, q = a * (a + 1), b * (b + 1)
    return (2 - (a - b) ** 2 - 4 * (p - 1) * (q - 1)) / (2 * eigenvalue(a) * eigenvalue(b))
