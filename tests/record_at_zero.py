"""Writes at_zero.npz: what the tiers give at λ = 0 in 2,000 hard states. It takes about twenty minutes."""

import numpy as np
from oracles.at_zero import by_tiers, hard_states, projections
from support import DATA, SIZES


def rho_or_nan(n, state):
    try:
        return by_tiers(n, *state)
    except ValueError:  # a few lie just outside the range
        return np.full((2**n, 2**n), np.nan)


if __name__ == "__main__":
    states = hard_states(2000, seed=0)
    found = {f"rho{n}": projections(np.array([rho_or_nan(n, state) for state in states])) for n in SIZES}
    np.savez_compressed(DATA / "at_zero.npz", states=states, **found)
