"""States that are given by Bethe roots, for every Δ.

equations      the one solver, in float64, for given Bethe numbers
roots          its roots to any number of bits, and the Gaudin matrix
form           the bilinear form that turns them into ω and ω′, in any arithmetic
balls, lanes   that form in the two arithmetics
gaudin_lanes   the Gaudin matrix in lanes: as a table, or anew where η is shifted
ring           all that as one state
"""
