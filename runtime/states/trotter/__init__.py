"""The infinite chain at any Δ, field and temperature, as the leading Bethe state of its quantum transfer matrix.

steps           the Trotter steps, and how many a temperature needs
chain           that matrix as a ring with sources and a twist, and its eigenvalue
leading         its leading roots in float64, followed from T = ∞ and checked
thermodynamics  the derivatives of the eigenvalue
thermal         those roots as a state
"""
