"""Batches that lie on a line or a plane.

There ρ is an analytic function of one or two variables, so a few accurate samples fix it. `flat`
finds the line or plane, `fitting` covers it with Chebyshev patches whose error is checked, and
`patches` evaluates them. Points that no patch can vouch for go to the tiers.
"""
