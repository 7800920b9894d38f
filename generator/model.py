"""A model is one set of formulas. This is the record that every stage takes; `reading` makes it from a file."""

from collections.abc import Callable
from dataclasses import dataclass

import sympy
from sympy import Expr, ImmutableMatrix, Symbol

from heisenrho.generator.algebra.errors import FormulaError
from heisenrho.generator.algebra.tree import Call, Sites

# The arguments at which the formulas are evaluated: a difference of two λ, the spectral parameter of a threaded
# site, the λ of that site and of a pair, and any operator on the auxiliary space.
x, y, lam_p, lam_i, lam_j = sympy.symbols("x y lam_p lam_i lam_j")
W = Symbol("W", commutative=False)
# The values of ω and ω′ for one pair.
OMEGA, OMEGA_PRIME = sympy.symbols("omega omega_prime")

# ω has arguments of its own, since its parameters may have any name.
DIFFERENCE, FIRST, SECOND = (sympy.Dummy(name, dummy_index=k) for k, name in enumerate("xab", start=1))


@dataclass(frozen=True)
class Model:
    """The formulas of the same names, evaluated at the symbols above.

    Whatever a stage remembers is keyed by this record, so models never mix, however many one process compiles.
    """

    family: str  # the name of its record, in the generator and in the runtime
    omega: sympy.Lambda  # of DIFFERENCE, or of FIRST and SECOND
    R: ImmutableMatrix  # divided by its first entry, since a scalar factor drops out of ρ
    spin: tuple[Symbol, Symbol, Symbol]  # S_z, S_plus and S_minus
    casimir: Expr
    offset: Expr
    threaded: tuple[ImmutableMatrix, ...]  # `thread` of W times each operator of the basis on one site
    denominator: Expr
    singlet: ImmutableMatrix
    normalisation: Expr
    # The recursion is a different tree for each number of sites, so it stays a pair of functions.
    density: Callable[[Sites, int], Call] | None  # only `density_matrix` calls it; a stored model has none
    density_matrix: Callable[[Sites], Call]

    def r_matrix_at(self, difference: Expr) -> ImmutableMatrix:
        return self.R.subs(x, difference)

    def recursion(self, sites: int) -> Call:
        """The tree of ρ on the sites 1, ..., n."""
        tree = self.density_matrix(tuple(range(1, sites + 1)))
        if not isinstance(tree, Call):
            reason = "ρ must be the result of a function that is marked @recursive, as `density` is in formulas.py"
            raise FormulaError(reason, "density", "density_matrix")
        return tree
