"""Hard states for the limit table, and their ρ from the circuit, which shares only the solvers with it."""

import numpy as np

import heisenrho as hr
from heisenrho._modules.lookup import module_for
from heisenrho.runtime.states.sea.phases import lower_critical_field
from heisenrho.states.infinite import as_rows

RESONANCES = np.cos(np.pi * np.array([0, 1, 1 / 2, 1 / 3, 2 / 3, 1 / 4, 3 / 4, 1 / 5, 2 / 5, 3 / 5, 4 / 5])).round(16)


def hard_states(count, seed):
    """Rows (T, Δ, h) across the whole range. Half are on a resonance or beside it, and many are at a critical field."""
    rng = np.random.default_rng(seed)

    def one_of(*options, chances=None):
        return np.choose(rng.choice(len(options), count, p=chances), options)

    def sizes(low, high):
        return 10 ** rng.uniform(low, high, count)

    signs = rng.choice([-1, 1], (2, count))
    resonance = rng.choice([*RESONANCES, 1, 1, 0], count)
    anywhere = rng.uniform(-1, 3, count), sizes(0, 2), -sizes(0, 1)
    delta = one_of(resonance, resonance + signs[0] * sizes(-12, -1), *anywhere, chances=[0.15, 0.35, 0.3, 0.15, 0.05])
    coldest = np.select([delta >= -0.4, delta >= -1], [1e-4 * np.maximum(1, delta), 0.005], 0.05 * np.abs(delta))
    temperature = one_of(
        0, np.maximum(coldest, sizes(-4, -1.5)), np.maximum(coldest, sizes(-1.7, 2)), chances=[0.35, 0.1, 0.55]
    )
    edge = one_of(np.abs(1 + delta), lower_critical_field(delta))
    beside = np.where(temperature > 0, temperature * sizes(-1, 1), sizes(-8, -1))
    field = one_of(
        0, np.abs(edge + signs[1] * beside), 1.2 * rng.random(count) * np.abs(1 + delta), chances=[0.3, 0.25, 0.45]
    )
    field = np.where((delta == -1) & (temperature == 0) & (field < 1e-9), 0.1, field)
    return np.column_stack([temperature, delta, field * rng.choice([-1, 1], count)])


def by_tiers(sites, temperature, delta, field):
    state = as_rows(hr.Thermal(temperature, delta, field))
    module = module_for(state, sites)
    readout = module.matrix_readout(tuple(range(sites)))
    return module.evaluate(module.points(None), readout, 1e-14, 1, state.omega_forms(module))


def projections(rho):
    """Three seeded linear forms of unit norm, which stand for matrices along the last two axes."""
    down = np.bitwise_count(np.arange(rho.shape[-1]))
    weights = np.random.RandomState(0).normal(size=(3, *rho.shape[-2:])) * (down[:, None] == down)
    return np.einsum("...ij,kij->...k", rho, weights / np.linalg.norm(weights, axis=(1, 2), keepdims=True))
