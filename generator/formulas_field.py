"""The third model: the XXZ chain in a state without the spin flip. generated/field*.py are derived from this file.

Read it beside formulas_xxz.py, whose formulas all stay. A state has one more function, φ(λ) = ⟨σ^z⟩ of one site. It
enters only the term without pairs. Wherever the recursion has the identity on k sites, it gets

    1/2^k + Σ_j φ(λ_j) h_j.

So ρ is linear in φ. The part that is even under the spin flip is that of formulas_xxz.py, and the h_j are odd.
This form is a conjecture of Boos, Göhmann, Klümper and Suzuki, arXiv:0705.2716.

After an edit, run `heisenrho generate`. See docs/method.md.
"""

from sympy import Expr, Matrix

from heisenrho.generator.formulas_xxz import *  # noqa: F403
from heisenrho.generator.formulas_xxz import HALF, L
from heisenrho.generator.operations import bracket

# Making h_j takes three steps.
#
# 1. Take an auxiliary space whose spin is a formal number. In its highest state, S_z is that spin.


def dimension(spin: Expr) -> Expr:
    return 2 * spin + 1


# 2. Multiply one factor for each site p, in the order of the chain, with u = λ_p − λ_j.


def site_factor(u: Expr) -> Matrix:
    """A matrix on the site, whose entries act on the auxiliary space."""
    return L(u - HALF) / 2


def site_denominator(u: Expr) -> Expr:
    """Each site but j divides h_j by this."""
    return bracket(u)


# 3. Take the product's expectation in the highest state, and its derivative in the spin at spin 0, times sinh η/η.
#    Keep the part that is odd under the spin flip.
