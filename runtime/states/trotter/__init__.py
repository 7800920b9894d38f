"""The infinite chain at any Δ, field and temperature, as the leading Bethe state of its quantum transfer matrix.

steps           the Trotter steps, and how many a temperature needs
equations       the Bethe equations of that matrix, and its eigenvalue
following       their solution in float64, followed from T = ∞ or from a neighbour
leading         that solution, with its checks
thermodynamics  the derivatives of the eigenvalue
thermal         the roots to any number of bits, as a state
"""
