"""ρ of the infinite chain at λ = 0, from a limit table, with a state in each lane. docs/method.md derives it.

coefficients    the Taylor coefficients of ω, ω′ and φ, and what is known of their errors
of_nodes        those of a Bethe state
thermal, sea    the nodes of these states, and so their coefficients
plateau         the coefficients of the ground state without a field
polynomial      the table at given coefficients, and how it magnifies their errors
ladder          the choice of limbs, and the way across a resonance
components      many states in floats
on_balls        one state to any number of bits
"""
