"""Writes at_zero.npz: what the tiers give at λ = 0 in 2,000 hard states. It takes about twenty minutes."""

import numpy as np
from oracles.at_zero import by_tiers, hard_states, projections
from support import DATA, SIZES

if __name__ == "__main__":
    states = hard_states(2000, seed=0)
    found = {f"rho{n}": projections(np.array([by_tiers(n, *state) for state in states])) for n in SIZES}
    np.savez_compressed(DATA / "at_zero.npz", states=states, **found)
