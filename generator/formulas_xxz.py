"""The second model: the XXZ chain, H = Σ (S^x S^x + S^y S^y + Δ S^z S^z). generated/xxz*.py are derived from this file.

Read it beside formulas.py. With Δ = cosh η, each factor x there becomes the bracket

    [x] = sinh ηx / sinh η,

which tends to x as Δ → 1. A state is then two functions of a pair of sites: ω, which is even, and ω′, which is odd.
The formulas are those of Boos, Jimbo, Miwa, Smirnov and Takeyama, with ω and ω′ written as convolutions.

After an edit, run `heisenrho generate`. See docs/method.md.
"""

from sympy import Expr, I, Integral, Matrix, Rational, Symbol, cosh, oo, pi, symbols

from heisenrho.generator.formulas import density, density_matrix  # noqa: F401 (the pairs are added in the same order)
from heisenrho.generator.operations import bracket

HALF = Rational(1, 2)
s = Symbol("s", real=True)

# The spin of the auxiliary space, with [S_z, S±] = ±S±, and S+ S− − S− S+ equal to the bracket of 2 S_z.
S_z, S_plus, S_minus = symbols("S_z S_plus S_minus", commutative=False)


def smeared(numerator: Expr, x: Expr) -> Expr:
    """The integral that both functions of the infinite chain contain. One form serves every Δ > −1."""
    z = x + I * s
    return Integral(numerator / (2 * cosh(pi * s) * bracket(HALF + z) * bracket(HALF - z)), (s, -oo, oo))


def omega(x: Expr) -> Expr:
    return smeared(1, x) - bracket(2) / (4 * bracket(1 + x) * bracket(1 - x))


def omega_prime(x: Expr) -> Expr:
    return smeared(I * s - bracket(2 * (x + I * s)) / 2, x) + bracket(2 * x) / (4 * bracket(1 + x) * bracket(1 - x))


def R(x: Expr) -> Matrix:
    """The R-matrix on two sites, in the basis ++, +−, −+, −−.

    Neighbours change places by ρ(λ_1, λ_2) = Ř(−x) ρ(λ_2, λ_1) Ř(x), with Ř = swap · R and x = λ_1 − λ_2.
    """
    b, c = bracket(x) / bracket(x + 1), 1 / bracket(x + 1)
    return Matrix([
        [1, 0, 0, 0],
        [0, b, c, 0],
        [0, c, b, 0],
        [0, 0, 0, 1],
    ])  # fmt: skip


def L(u: Expr) -> Matrix:
    """The Lax operator: a matrix on one site, whose entries act on the auxiliary space."""
    return Matrix([[bracket(u + HALF + S_z), S_minus], [S_plus, bracket(u + HALF - S_z)]])


# Adding the pair (i, j) in front of an operator on the other sites takes three steps.
#
# 1. Start with the identity on an auxiliary space of formal dimension x = λ_i − λ_j.


def casimir(x: Expr) -> Expr:
    """S+ S− + [S_z − 1/2]² in dimension x."""
    return bracket(x / 2) ** 2


# 2. Thread the auxiliary space through each other site p, from the last to the first.


def offset(lam_p: Expr, lam_i: Expr, lam_j: Expr) -> Expr:
    """The spectral parameter y at site p."""
    return lam_p - (lam_i + lam_j) / 2


def thread(operator: Matrix, y: Expr) -> Matrix:
    """What becomes of an operator on one site and the auxiliary space."""
    return L(y - 1) * operator * L(-y - 1)


def denominator(lam_p: Expr, lam_i: Expr, lam_j: Expr) -> Expr:
    """Each site that is threaded divides the term by this."""
    return -bracket(lam_i - lam_p) * bracket(lam_j - lam_p)


# 3. Put sites i and j into a singlet, thread site j, and take the trace over the auxiliary space.
#    Multiply by the normalisation.

SINGLET = Matrix([[0, 0, 0, 0], [0, 1, -1, 0], [0, -1, 1, 0], [0, 0, 0, 0]]) / 2


def trace(m: int, x: Expr, omega: Expr, omega_prime: Expr) -> Expr:
    """What takes the place of exp(2mη S_z). An operator that changes S_z has no trace."""
    return omega * bracket(m * x) / bracket(m) if m else -omega_prime


def normalisation(x: Expr) -> Expr:
    return 2 / bracket(x)
