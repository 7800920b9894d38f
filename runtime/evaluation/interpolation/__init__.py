"""Batches that lie on a line or a plane.

There ρ is an analytic function of one or two variables, so a few accurate samples fix it.

flat          finds the line or plane
fitting       covers it with Chebyshev patches, and adds up the errors of each
spot_checks   compares each patch with the tiers, at points of the batch itself
patches       evaluates them; points that no patch can vouch for go to the tiers
batches       runs these steps
"""
