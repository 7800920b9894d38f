"""The homogeneous limit as numbers, for chains whose closed forms would take too long.

With the Taylor coefficients c_m of ω rounded to rationals, ρ is rational at rational λ, and nothing is
lost where its poles cancel. `passes` evaluates it modulo a prime, and `values` puts the primes together.
"""
