"""What states with Δ other than 1 share, and ω and ω′ of the infinite XXZ chain.

delta            the allowed Δ, and what depends on Δ alone
brackets         [x] on balls
bracket_lanes    [x] in lanes, and with it all of a circuit's inputs but ω and ω′
integrals        the formula for the infinite chain
lanes, balls     that formula in the two arithmetics
ground           both as one state
"""
