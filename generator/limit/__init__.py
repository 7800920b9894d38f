"""The homogeneous limit as numbers, for chains whose closed forms would take too long.

The limit is a polynomial in the Taylor coefficients c_m of ω. With the c_m rounded to rationals it is
rational too: `passes` finds it modulo a prime, and `values` puts the primes together.
"""
