"""Compile the ω of a four-site ring from a formulas file, and compare the result with `hr.Ring(4)`."""

from pathlib import Path

import numpy as np

import heisenrho as hr

# The certificate is that of the infinite chain, which a ring's ω cannot pass.
ring = hr.generate(Path(__file__).with_name("four_site_ring_formulas.py"), sites=[2, 3, 4], out="ring4", verify=False)

lam = 1j * np.random.default_rng(0).uniform(-1, 1, (1000, 4))
difference = hr.density_matrix(lam, state=ring) - hr.density_matrix(lam, state=hr.Ring(4, continuation=True))
print(f"largest difference from hr.Ring(4): {np.abs(difference).max():.12f}")
print(f"energy: {4 * hr.expect('S1.S2', state=ring):.12f}")
print("<z1 z3> =", hr.exact.expect("z1 z3", state=ring).doit())
