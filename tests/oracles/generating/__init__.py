"""The generating function of up to eight sites, from its own closed relations in section 2 of the paper.

`solution` has the results. It shares ω and the denominator D with the product, and none of its gates.

1. Q^κ_{n,l} is symmetric, even and invariant under translation. Translation is a ladder operator of sl(2), so a
   basis comes from coupling multiplets in the paired λ to multiplets in the unpaired λ (`symmetric`, `ansatz`).
2. The equations with ω_23 ω_24 involve one l each, and one multiplet of the unpaired λ. They are solved first.
3. The other equations are solved for all l together, with every power of κ as a right-hand side (`system`).

The rows are the equations at seeded integer points, modulo 26-bit primes. Full rank modulo a prime proves uniqueness.
The rational solution is reconstructed, and then checked in exact arithmetic against translation and both recurrent
relations. That check is at points that the solver has not seen; it is not an identity of polynomials.
Eight sites have 5,988 unknowns for each power of κ, and need two primes.
"""

from heisenrho.generator.derive.omega import series_of
from heisenrho.generator.formula_files import imported_formulas

OMEGA = series_of(imported_formulas().model)
