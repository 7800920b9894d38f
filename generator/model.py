"""A model is one set of formulas. This module reads a formulas file into the record that every stage takes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import sympy
from sympy import Expr, ImmutableMatrix, Symbol

from heisenrho.generator import formulas
from heisenrho.generator.algebra.tree import Call, Sites
from heisenrho.runtime.symmetry.basis import SITE_OPERATORS

OUR_FORMULAS = Path(formulas.__file__)

# The arguments at which the formulas are evaluated: a difference of two λ, the spectral parameter of a threaded
# site, the λ of that site and of a pair, and any operator on the auxiliary space.
x, y, lam_p, lam_i, lam_j = sympy.symbols("x y lam_p lam_i lam_j")
W = Symbol("W", commutative=False)


@dataclass(frozen=True)
class Model:
    """The formulas of the same names, evaluated at the symbols above.

    Whatever a stage remembers is keyed by this record, so models never mix, however many one process compiles.
    """

    omega: Expr
    R: ImmutableMatrix
    spin: tuple[Symbol, Symbol, Symbol]  # S_z, S_plus and S_minus
    casimir: Expr
    offset: Expr
    threaded: tuple[ImmutableMatrix, ...]  # `thread` of W times each of the SITE_OPERATORS
    denominator: Expr
    singlet: ImmutableMatrix
    normalisation: Expr
    # The recursion is a different tree for each number of sites, so it stays a pair of functions.
    density: Callable[[Sites, int], Call]
    density_matrix: Callable[[Sites], Call]

    def r_matrix_at(self, difference: Expr) -> ImmutableMatrix:
        return self.R.subs(x, difference)

    def recursion(self, sites: int) -> Call:
        """The tree of ρ on the sites 1, ..., n."""
        return self.density_matrix(tuple(range(1, sites + 1)))


def _model(names: Mapping[str, Any]) -> Model:
    def evaluated(name: str, *arguments: Expr) -> Expr:
        return sympy.sympify(names[name](*arguments), strict=True)

    site_operators = (sympy.Matrix(operator) for operator in SITE_OPERATORS.values())
    return Model(
        omega=evaluated("omega", x),
        R=ImmutableMatrix(names["R"](x)),
        spin=(names["S_z"], names["S_plus"], names["S_minus"]),
        casimir=evaluated("casimir", x),
        offset=evaluated("offset", lam_p, lam_i, lam_j),
        threaded=tuple(ImmutableMatrix(names["thread"](operator * W, y)) for operator in site_operators),
        denominator=evaluated("denominator", lam_p, lam_i, lam_j),
        singlet=ImmutableMatrix(names["SINGLET"]),
        normalisation=evaluated("normalisation", x),
        density=names["density"],
        density_matrix=names["density_matrix"],
    )


def model_of_source(source: bytes, path: Path) -> Model:
    """Run the text of a formulas file. It is code, and must define every name that formulas.py does."""
    names = {"__name__": path.stem, "__file__": str(path)}
    exec(compile(source, path, "exec"), names)
    return _model(names)


def read_model(path: Path) -> Model:
    return model_of_source(path.read_bytes(), path)


def default_model() -> Model:
    """The module `formulas`, as it stands now in this process."""
    return _model(vars(formulas))
