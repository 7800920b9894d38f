"""Six sites of the Heisenberg chain, with an impurity of rapidity t on the third: λ = (0, 0, it, 0, 0, 0)."""

import time

import numpy as np

import heisenrho as hr

PAPER_Z1_Z6 = "-0.03089036664760932"  # Sato, Shiroishi and Takahashi, appendix B

rapidities = np.linspace(0, 2, 2001)
lam = np.zeros((len(rapidities), 6), complex)
lam[:, 2] = 1j * rapidities

hr.density_matrix(lam[::100])  # the first call ever compiles, which takes about half a minute
start = time.perf_counter()
rho = hr.density_matrix(lam)
seconds = time.perf_counter() - start

# S^z of each site in each basis state: up is 0, and site 1 is the leading bit.
spin_z = 0.5 - (np.arange(64)[:, None] >> np.arange(5, -1, -1) & 1)
probabilities = np.diagonal(rho, axis1=1, axis2=2).real
z3_z4 = probabilities @ (spin_z[:, 2] * spin_z[:, 3])
z1_z6 = probabilities @ (spin_z[:, 0] * spin_z[:, 5])

print(f"{len(rho)} density matrices of 64 x 64 in {seconds:.3f} s\n")
print(f"{'t':>5} {'<z3 z4>':>17} {'<z1 z6>':>17}")
for k in range(0, len(rapidities), 250):
    print(f"{rapidities[k]:5.2f} {z3_z4[k]:17.12f} {z1_z6[k]:17.12f}")
print(f"\nhomogeneous <z1 z6>: {z1_z6[0]:.17f}")
print(f"in the paper:        {PAPER_Z1_Z6}")
