"""The Bethe states of a finite ring, and the energy of the open chain.

lattice         a ring's Δ, rapidities and twist, and the equations that they give
real_equations  the Bethe equations for real roots, solved in float64 from their Bethe numbers
real_roots      those roots to any number of bits, as nodes
any_roots       any complex roots, as nodes
infinity        states whose roots have passed through infinity
lowest          the roots of a sector's lowest level
choosing        those of any state that was asked for, with their checks
open_chain      the real equations with the terms of two open ends
"""
