"""Fields and temperatures by other means. Nothing here shares code with the product."""

from functools import cache
from itertools import combinations, permutations
from math import comb

import numpy as np
from scipy import sparse
from scipy.linalg import eigh
from scipy.optimize import minimize
from scipy.special import entr, expit

from oracles.xxz import gaussian_matrix


def sector(length, down):
    return np.flatnonzero(np.bitwise_count(np.arange(2**length)) == down)


def hamiltonian(length, delta, down, twist=0.0, is_open=False):
    """Dense, in that sector. The bond (L, 1) has (exp(i·twist) S+_L S−_1 + h.c.)/2."""
    states, total = np.arange(2**length), 0
    for site in range(length - is_open):
        left, right = 1 << (length - 1 - site), 1 << (length - 1 - (site + 1) % length)
        is_raised = (states & left > 0) & (states & right == 0)
        phase = np.exp(1j * twist) if twist and site == length - 1 else 1.0
        hop = sparse.csr_array((is_raised * phase / 2, (states ^ left ^ right, states)))
        differ = np.bitwise_count(states & (left | right)) == 1
        total += hop + hop.conj().T + sparse.diags_array(np.where(differ, -delta, delta) / 4)
    return total[np.ix_(*[sector(length, down)] * 2)].toarray()


def mixture(vectors, weights, length, down, n):
    """ρ of the first n sites, for these columns in a sector."""
    whole = np.zeros((2**length, len(weights)), vectors.dtype)
    whole[sector(length, down)] = vectors * np.sqrt(weights)
    return whole.reshape(2**n, -1) @ whole.reshape(2**n, -1).conj().T


@cache
def _levels(length, delta):
    return [np.linalg.eigh(hamiltonian(length, delta, down)) for down in range(length + 1)]


def gibbs_matrix(length, delta, field, temperature, n):
    rho = sum(
        mixture(vectors, np.exp((field * (length / 2 - down) - energies) / temperature), length, down, n)
        for down, (energies, vectors) in enumerate(_levels(length, delta))
    )
    return rho / rho.trace()


def _modes(temperature):
    """The trapezoidal rule converges exponentially for periodic functions."""
    return np.linspace(0, 2 * np.pi, max(20_000, round(20 / temperature)), endpoint=False)


def free_fermion_matrix(n, field, temperature):
    """At Δ = 0 a spin that is down is a fermion with the energy cos k + h."""
    distance = np.subtract.outer(range(n), range(n))
    if temperature == 0:
        density = np.arccos(field) / np.pi
        return gaussian_matrix((-1.0) ** distance * density * np.sinc(density * distance))
    k = _modes(temperature)
    return gaussian_matrix((np.cos(distance[..., None] * k) * expit(-(np.cos(k) + field) / temperature)).mean(axis=-1))


def free_fermion_thermodynamics(field, temperature):
    energies = np.cos(_modes(temperature)) + field
    filled, empty = expit(-energies / temperature), expit(energies / temperature)
    return [
        -field / 2 - temperature * np.logaddexp(0, -energies / temperature).mean(),
        -field / 2 + (energies * filled).mean(),
        (entr(filled) + entr(empty)).mean(),
        (energies**2 * filled * empty).mean() / temperature**2,
        0.5 - filled.mean(),
        (filled * empty).mean() / temperature,
    ]


def discord(rho):
    """In bits, with the second of two sites measured along the best of all axes."""
    legs = rho.reshape(2, 2, 2, 2)

    def entropy(matrix):
        return entr(np.maximum(np.linalg.eigvalsh(matrix), 0)).sum() / np.log(2)

    def kept(angles):
        cosine, sine = np.cos(angles[0] / 2), np.sin(angles[0] / 2) * np.exp(1j * angles[1])
        outcomes = np.array([[cosine, sine], [-sine.conj(), cosine]])
        left = np.einsum("kb,abcd,kd->kac", outcomes.conj(), legs, outcomes)
        return sum(entropy(each) - entropy(each.trace()[None, None]) for each in left)

    best = min(((angle, 0.3) for angle in np.linspace(0, np.pi / 2, 41)), key=kept)
    least = minimize(kept, best, method="Nelder-Mead", options={"xatol": 1e-8, "fatol": 1e-15}).fun
    return entropy(np.einsum("abad->bd", legs)) - entropy(rho) + least


def _step(rng, lowest, highest):
    return rng.choice([-1, 1]) * 10 ** rng.uniform(lowest, highest)


def _hard_delta(rng):
    resonance = rng.choice([1, 1, 0, 0.5, -0.5, np.sqrt(0.5)])
    ends = [-1 + abs(_step(rng, -4, -0.5)), 10 ** rng.uniform(0, 1)]
    return float(rng.choice([rng.uniform(-1, 1), rng.uniform(1, 4), resonance, resonance + _step(rng, -12, -1), *ends]))


def _hard_lam(rng, sizes):
    heights = [rng.choice([0, 0, _step(rng, -3, 0.3)])]
    for _ in range(rng.choice(sizes) - 1):
        heights.append(
            rng.choice(heights) + rng.choice([0, 0, _step(rng, -12, -3), _step(rng, -3, 0), _step(rng, -1, 0.3)])
        )
    return 1j * np.clip(rng.permutation(heights), -2, 2)


def hard_thermal_cases(count, seed, sizes, coldest=0.01):
    """(T, Δ, h, λ) across the whole range, and most often at its edges."""
    rng = np.random.default_rng(seed)
    for _ in range(count):
        is_ferromagnet = rng.random() < 0.15
        delta = (
            float(rng.choice([-1, -1 - abs(_step(rng, -9, 0)), -rng.uniform(1, 5)]))
            if is_ferromagnet
            else _hard_delta(rng)
        )
        least = (0.1 if is_ferromagnet else coldest) * max(1, abs(delta))
        temperature = rng.choice([least, least * 10 ** rng.uniform(0, 1), *10 ** rng.uniform(np.log10(least), [1, 3])])
        saturation = max(0, 1 + delta)
        near_saturation = saturation + temperature * rng.normal() * 3
        field = rng.choice([0, _step(rng, -9, -1), rng.uniform(-1, 1) * saturation, near_saturation, _step(rng, -1, 2)])
        yield float(temperature), delta, float(field), _hard_lam(rng, sizes) * (not is_ferromagnet)


def hard_ground_cases(count, seed, sizes):
    """(Δ, h, λ), with weak fields and those beside saturation."""
    rng = np.random.default_rng(seed)
    for _ in range(count):
        delta = _hard_delta(rng)
        share = rng.choice(
            [rng.uniform(0, 1), rng.uniform(0, 1), 1 - abs(_step(rng, -12, -1)), abs(_step(rng, -6, -1))]
        )
        yield delta, float(rng.choice([-1, 1]) * max(1e-6, share * (1 + delta))), _hard_lam(rng, sizes)


def lowest_level(length, delta, down, twist=0.0):
    """Its energy, and its one or two vectors as columns."""
    energies, vectors = eigh(
        hamiltonian(length, delta, down, twist), subset_by_index=[0, min(2, comb(length, down) - 1)]
    )
    return energies[0], vectors[:, energies < energies[0] + 1e-11]


def on_sites(vectors, length, down, sites):
    """ρ of the even mixture of these columns, on any sites."""
    whole = np.zeros((2**length, vectors.shape[1]), vectors.dtype)
    whole[sector(length, down)] = vectors
    legs = np.moveaxis(whole.reshape(*[2] * length, -1), np.array(sites) - 1, range(len(sites))).reshape(
        2 ** len(sites), -1
    )
    return legs @ legs.conj().T / vectors.shape[1]


def twisted_transfer_matrix(theta, delta, down, twist, u):
    """Of the six-vertex model, in that sector."""
    eta, length, kept = np.arccosh(complex(delta)) if delta != 1 else 0, len(theta), sector(len(theta), down)
    start, total = np.eye(2**length)[:, kept].reshape(*[2] * length, -1), 0
    for spin, phase in zip(np.eye(2), np.exp([0.5j * twist, -0.5j * twist])):
        state = np.multiply.outer(spin, start)
        for site in range(length, 0, -1):
            x = -0.5 - 1j * (u - theta[site - 1])
            a, b, c = np.sinh(eta * np.array([x + 1, x, 1])) / np.sinh(eta) if eta else (x + 1, x, 1)
            vertex = np.array([[a, 0, 0, 0], [0, b, c, 0], [0, c, b, 0], [0, 0, 0, a]]).reshape(2, 2, 2, 2)
            state = np.moveaxis(np.tensordot(vertex, state, ([2, 3], [0, site])), 1, site)
        total = total + phase * np.tensordot(spin, state, 1)
    return total.reshape(2**length, -1)[kept]


def bethe_vector(length, delta, rapidities):
    """The sum over permutations, as a column, for a homogeneous ring with any twist."""
    eta = np.arccosh(complex(delta)) if delta != 1 else 1e-30
    z = np.sinh(eta * (1j * rapidities - 0.5)) / np.sinh(eta * (1j * rapidities + 0.5))
    places = np.array([[j for j in range(length) if state >> length - 1 - j & 1] for state in sector(length, len(z))])
    total = 0
    for order in permutations(range(len(z))):
        sign = np.prod([np.sign(b - a) for a, b in combinations(order, 2)])
        factor = np.prod([1 + z[a] * z[b] - 2 * delta * z[a] for a, b in combinations(order, 2)])
        total = total + sign * factor * np.prod(z[list(order)] ** places, axis=1)
    return (total / np.linalg.norm(total))[:, None]
