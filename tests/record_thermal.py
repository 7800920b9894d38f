"""Writes thermal_0_3.npz: what release 0.3 gives in 2,000 hard thermal states. It must run with that release.

Its solvers were the Trotter chain and the integral equations, which share nothing with the Matsubara nodes.
"""

import sys

import numpy as np

import heisenrho as hr

COUNT = 2000


def lower_critical_field(delta):
    eta = np.arccosh(delta)
    return (
        2
        * np.pi
        * np.sinh(eta)
        / eta
        * (1 / np.cosh(np.minimum(700, np.arange(1, 99, 2) * np.pi**2 / (2 * eta)))).sum()
    )


def hard_state(rng):
    """Δ, h and T, within the range of that release."""
    kind = rng.choice(8, p=[0.2, 0.14, 0.14, 0.14, 0.1, 0.08, 0.05, 0.15])
    delta = [
        rng.uniform(0, 1),  # without a field, where nodes leave their strip
        rng.uniform(-1, 4),  # at saturation
        1 + 10 ** rng.uniform(-1, 2) * 0.99,  # at the lower critical field
        -1 + 10 ** rng.uniform(-4, -0.2),
        -(10 ** rng.uniform(0, 2)) if rng.random() < 0.8 else -1.0,
        rng.choice([0, 0.5, -0.5, 1]) + rng.choice([0, 1, -1]) * 10 ** rng.uniform(-12, -1),
        1.0,
        rng.uniform(-1, 3) if rng.random() < 0.7 else 10 ** rng.uniform(0, 2),
    ][kind]
    coldest = (0.1 if delta <= -1 else 0.001 if kind == 6 else 0.005) * max(1, abs(delta))
    T = min(1000, coldest * 10 ** (rng.uniform(0, 2) if rng.random() < 0.9 else rng.uniform(0, 5)))
    near = T * rng.normal() * 3
    if kind in (0, 6) or (kind in (3, 4, 5) and rng.random() < 0.3):
        return delta, 0.0, T
    if kind in (1, 2, 3):
        return delta, (lower_critical_field(delta) if kind == 2 else 1 + delta) + near, T
    return delta, near if kind == 4 else rng.uniform(-1.2, 1.2) * (1 + abs(delta)), T


if __name__ == "__main__":
    assert hr.__version__ == "0.3.0"
    rng, rows = np.random.default_rng(31), []
    while len(rows) < COUNT:
        (delta, field, T), t = hard_state(rng), rng.uniform(-2, 2, 2)
        t *= delta > -1
        try:
            state = hr.Thermal(T, delta, field)
            rho = hr.density_matrix(n=3, state=state, tol=1e-14)
            with_lam = hr.expect(["z1", "z1 z2", "x1 x2", "x1 y2"], 1j * t, state=state, tol=1e-14).real
            rows.append(
                (
                    [delta, field, T],
                    rho[[0, 1, 2, 1, 1, 3, 5, 3, 3], [0, 1, 2, 2, 4, 3, 5, 5, 6]],
                    t,
                    with_lam,
                    hr.thermodynamics(state),
                )
            )
        except ValueError as refusal:
            print(delta, field, T, refusal, file=sys.stderr)
        if len(rows) % 50 == 0:
            names = "states", "rho", "rapidities", "with_lam", "thermodynamics"
            np.savez_compressed("thermal_0_3.npz", **dict(zip(names, map(np.array, zip(*rows)))))
