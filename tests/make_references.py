"""Write tests/data/balls/, from seeded points and the ball tier. All sets together take about a quarter of an hour.

Usage: python tests/make_references.py [SET ...]
"""

import sys
import time

import numpy as np
from oracles.by_balls import by_balls
from oracles.field import hard_ground_cases, hard_thermal_cases
from oracles.stored_balls import Batch, state_from, write
from oracles.xxz import adversarial_cases
from own_formulas import SIX_SITE_CASES, hard_points
from support import adversarial_points, close_points, closing_gaps, far_points, ring_cases

ENTRIES, BITS = 16, 56
GROUND = ("Ground", {})
# Mostly few sites, where balls are quick.
SIZES = [2] * 4 + [3] * 7 + [4] * 7 + [5, 6]


def in_field(temperature, delta, field):
    keywords = {"delta": delta, "field": field}
    return ("Thermal", {"T": temperature} | keywords) if temperature else ("Ground", keywords)


def tried_first(n):
    lam = np.array([[0, 0, 0, 0, 0, 0], [0, 0, 0.5j, 0, 0, 0]])[:, :n]
    return [(in_field(temperature, delta, 0.3), lam) for temperature in (0, 0.3) for delta in (1, 0, 0.5, -0.5)]


def cancelling_limbs():
    near = [-0.6544704924061144, -1.0604386793825782, 0.3553511361663642, -0.0024242124907256813, 0]
    lam = 1j * np.array([np.insert(near, 3, far) for far in (10.4, 10.6, 10.720024522636425)])
    return [(("Ground", {"delta": -0.5}), lam)]


def anisotropic(cases):
    return [(("Ground", {"delta": delta}), lam) for delta, lam in cases]


# Each is a list of states, with one point or more for each.
SETS = {
    **{
        f"adversarial{n}": [(GROUND, adversarial_points(n, count, seed=100 + n))]
        for n, count in {2: 500, 3: 1000, 4: 2000, 5: 1500, 6: 800, 7: 150, 8: 30}.items()
    },
    **{f"close{n}": [(GROUND, close_points(n, count, seed=10 + n))] for n, count in {5: 600, 6: 300}.items()},
    **{f"gaps{n}": [(GROUND, closing_gaps(n, axis)) for axis in (1j, 1)] for n in (5, 6)},
    "xxz": anisotropic(adversarial_cases(400, seed=700, sizes=[3, 4, 5])),
    "xxz6": anisotropic(adversarial_cases(120, seed=300, sizes=[6])),
    "xxz_far": anisotropic(case for n in (2, 3, 4, 5) for case in far_points(n, 12)),
    "xxz_limbs": cancelling_limbs(),
    "thermal": [(in_field(*case[:3]), case[3]) for case in hard_thermal_cases(150, seed=1, sizes=SIZES)],
    "sea": [(in_field(0, *case[:2]), case[2]) for case in hard_ground_cases(30, seed=1, sizes=SIZES)],
    **{f"tried_first{n}": tried_first(n) for n in (5, 6)},
    "rings": [(("Ring", keywords), lam) for keywords, lam in ring_cases(150, sizes=[2, 3, 4, 5])],
    **{f"custom_{case.split()[0]}": [(("Custom", {"case": case}), hard_points(6, 20, 6))] for case in SIX_SITE_CASES},
}


def batch_of(description, lam, rng):
    lam, entries, values = np.atleast_2d(lam).astype(complex), [], []
    down, state = np.bitwise_count(np.arange(2 ** lam.shape[1])), state_from(description)
    support = np.flatnonzero(down[:, None] == down)
    for point in lam:
        rho = by_balls(point[None], state, BITS).ravel()
        entries.append([np.abs(rho).argmax(), *np.resize(rng.permutation(support), ENTRIES - 1)])
        values.append(rho[entries[-1]])
    return Batch(description, lam, np.array(entries), np.array(values))


if __name__ == "__main__":
    for name in sys.argv[1:] or SETS:
        began, rng = time.process_time(), np.random.default_rng(0)
        write(name, [batch_of(description, lam, rng) for description, lam in SETS[name]])
        print(f"{name}: {time.process_time() - began:.0f} s", flush=True)
