"""States that are given by nodes, weights and a filling, for every Δ.

nodes          those data
form           the bilinear form that turns them into ω, ω′ and φ, in any arithmetic
balls, lanes   that form in the two arithmetics
gaudin_lanes   its matrices in lanes: as tables, or factorised in each lane
tables         the data for compiled code
state          all that as a state

The nodes of a ring and of a temperature are Bethe roots:

equations      the Bethe equations for any complex roots
continuation   following any equations in float64, along many ways at once
refinement     Newton's method on balls, for any equations
roots          those three together, from rough roots to nodes
"""
