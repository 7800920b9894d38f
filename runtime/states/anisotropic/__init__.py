"""ω and ω′ of the XXZ chain.

delta          the allowed Δ, and what depends on Δ alone
brackets       [x] on balls
integrals      the formula for the infinite chain
lanes, balls   that formula in the two arithmetics
ground         both as one state
roots, ring    a finite ring, on balls
"""
