"""The infinite chain at any Δ, field and temperature, from a few nodes. docs/method.md derives the equations.

rules           the rational functions that stand in for the Fermi function
equations       the equations of the nodes, and a step of Newton's method
following       their solutions in float64, followed from T = ∞ or from a neighbour
solutions       those in more limbs, with their checks
response        the thermodynamics, by linear response
state           the nodes of one state, for the tiers
"""
