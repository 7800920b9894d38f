"""The model: the formulas of the Heisenberg chain. generated/rho*.py are derived from this file.

The density matrix of n sites with inhomogeneities λ is a sum over sets of disjoint pairs of sites,

    ρ = 2⁻ⁿ + Σ (a rational function of λ) · ∏ ω(λ_i − λ_j),

as in section 2 of Sato, Shiroishi and Takahashi, arXiv:hep-th/0611057. The rational functions come
from the recursion of Boos, Jimbo, Miwa, Smirnov and Takeyama, which adds one pair at a time.

After an edit, run `heisenrho generate`. See docs/changing-a-formula.md.
"""

from sympy import Expr, Matrix, Rational, Sum, Symbol, eye, oo, symbols

from heisenrho.generator.operations import Call, Operator, Sites, add_pair, add_up, identity, move, recursive

k = Symbol("k", integer=True, positive=True)

# The spin of the auxiliary space, with [S_z, S±] = ±S± and [S+, S−] = 2 S_z.
S_z, S_plus, S_minus = symbols("S_z S_plus S_minus", commutative=False)


def omega(x: Expr) -> Expr:
    """The one transcendental function; the series is summed in Abel's sense."""
    return Rational(1, 2) + Sum((-1) ** k * 2 * k * (x**2 - 1) / (x**2 - k**2), (k, 1, oo))


def R(x: Expr) -> Matrix:
    """The R-matrix on two sites, in the basis ++, +−, −+, −−.

    Neighbours change places by ρ(λ_1, λ_2) = Ř⁻¹ ρ(λ_2, λ_1) Ř, with Ř = swap · R(λ_1 − λ_2).
    """
    b, c = x / (x + 1), 1 / (x + 1)
    return Matrix([
        [1, 0, 0, 0],
        [0, b, c, 0],
        [0, c, b, 0],
        [0, 0, 0, 1],
    ])  # fmt: skip


def L(u: Expr) -> Matrix:
    """The Lax operator u + 1/2 + σ·S: a matrix on one site, whose entries act on the auxiliary space."""
    return (u + Rational(1, 2)) * eye(2) + Matrix([[S_z, S_minus], [S_plus, -S_z]])


# Adding the pair (i, j) in front of an operator on the other sites takes three steps.
#
# 1. Start with the identity on an auxiliary space of formal dimension x = λ_i − λ_j.


def casimir(x: Expr) -> Expr:
    """S·S in dimension x."""
    return (x**2 - 1) / 4


# 2. Thread the auxiliary space through each other site p, from the last to the first.


def offset(lam_p: Expr, lam_i: Expr, lam_j: Expr) -> Expr:
    """The spectral parameter y at site p."""
    return lam_p - (lam_i + lam_j) / 2


def thread(operator: Matrix, y: Expr) -> Matrix:
    """What becomes of an operator on one site and the auxiliary space."""
    return L(y - 1) * operator * L(-y - 1)


def denominator(lam_p: Expr, lam_i: Expr, lam_j: Expr) -> Expr:
    """Each site that is threaded divides the term by this."""
    return -(lam_i - lam_p) * (lam_j - lam_p)


# 3. Put sites i and j into a singlet, thread site j, and take the mean over the auxiliary space
#    (its trace over its dimension). Multiply by ω(x) and by the normalisation.

SINGLET = Matrix([[0, 0, 0, 0], [0, 1, -1, 0], [0, -1, 1, 0], [0, 0, 0, 0]]) / 2


def normalisation(x: Expr) -> Expr:
    return 2 / (x**2 - 1)


@recursive
def density(sites: Sites, paired: int) -> Operator:
    """The terms of ρ(sites) in which each pair holds the final site or lies among the first `paired`.

    With `paired` one less than the number of sites, that is all of ρ. Pairs can be added in any order.
    The one with the final site goes first, onto the identity, where it costs least; the others follow
    in the order of their second site. A new pair appears in front, and R-matrices then move its two
    sites to their places. Positions count from 0.
    """
    if len(sites) < 2:
        return identity(sites)
    total, final = [], len(sites) - 1
    for last in [*range(1, paired), final]:
        terms = []
        for first in range(last):
            others = sites[:first] + sites[first + 1 : last] + sites[last + 1 :]
            rest = identity(others) if last == final else density(others, last - 1)
            terms.append(move(add_pair(sites[last], sites[first], rest), 1, first + 1))
        total.append(move(add_up(terms), 0, last))
    return add_up([*total, identity(sites)])


def density_matrix(sites: Sites) -> Call:
    """All of ρ(sites)."""
    return density(sites, len(sites) - 1)
