"""The Bethe wave function as a vector, without its sum over M! permutations.

The amplitude of down spins at n_1 < ... < n_M is

    Σ_σ ε(σ) Π_{l<j} s_{σ(l)σ(j)} exp(i Σ_j k_σ(j) n_j),

with s as in `_scattering`. What a down spin contributes depends on the set of momenta to its left, not on their
order, so the sum is built over subsets. That is done for half the ring, and two halves are then joined.
A half has M sites, so its configurations and the subsets of momenta are both masks of M bits.
"""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

Reals = NDArray[np.float64]


def _scattering(p: Reals, delta: float) -> tuple[Reals, Reals]:
    """The real and imaginary parts of s_jl = 1 − r t_j t_l + i g (t_j − t_l), with t = tan(p/2) and p = k − π.

    With r = (1 − Δ)/(1 + Δ) and g = Δ/(1 + Δ), that is e^{i(k_j+k_l)} + 1 − 2Δ e^{ik_j}, up to a symmetric factor.
    """
    t = np.tan(p / 2)
    return 1 - (1 - delta) / (1 + delta) * t[:, None] * t, delta / (1 + delta) * (t[:, None] - t)


Complexes = NDArray[np.complex128]


def bethe_vector(p: Reals, delta: float) -> Reals:
    """The normalised state with momenta k = π + p, real, and positive on ↑↓↑↓..."""
    count = len(p)
    masks = np.arange(2**count)
    members = (masks[:, None] >> np.arange(count)) & 1 == 1
    groups = [masks[members.sum(axis=1) == size] for size in range(count + 1)]
    waves = (-np.exp(1j * p)) ** np.arange(count + 1)[:, None]
    passing = _passing_factors(p, delta)
    halves = _half_ring(groups, waves, passing)

    # The momenta outside a subset pass all those in it, and start M sites further on.
    joint = np.where(members, 1, passing * waves[count]).prod(axis=1)
    # Taking complements reverses the ascending order of the masks.
    blocks = [(halves[m] * joint[groups[m]]) @ halves[count - m][:, ::-1].T for m in range(count + 1)]

    # The ground state is real up to one phase, which any large amplitude gives.
    largest = max((block.flat[np.abs(block).argmax()] for block in blocks), key=abs)
    amplitudes = np.zeros((2**count, 2**count))
    for m, block in enumerate(blocks):
        amplitudes[np.ix_(groups[m], groups[count - m])] = (block / largest).real
    vector = amplitudes.ravel()
    vector /= np.copysign(np.linalg.norm(vector), vector[int("01" * count, 2)])
    return vector


def _passing_factors(p: Reals, delta: float) -> Complexes:
    """[S, b] = Π_{a in S} sign(b − a) s_ab/|s_ab|, the factor for momentum b to the right of the subset S."""
    real, imaginary = _scattering(p, delta)
    # |s_ab| is symmetric, so dropping it changes only the norm.
    pairs = np.sign(p - p[:, None]) * (real + 1j * imaginary) / np.hypot(real, imaginary)
    factors = np.ones((1, len(p)), complex)
    for row in pairs:
        factors = np.concatenate([factors, factors * row])
    return factors


def _half_ring(groups: list[NDArray[np.int_]], waves: Complexes, passing: Complexes) -> list[Complexes]:
    """For each m, the amplitudes [configuration, subset] of m down spins that carry m of the momenta."""
    count = len(groups) - 1
    tables = [np.ones((1, 1), complex)]
    for fewer, group in pairwise(groups):
        # Site 1 is the leading bit, so the rightmost down spin is the lowest bit that is set.
        lowest = group & -group
        site = count - np.bitwise_count(lowest - 1)
        before = tables[-1][np.searchsorted(fewer, group ^ lowest)]
        table = np.zeros((len(group), len(group)), complex)
        for b in range(count):
            holds = (group >> b) & 1 == 1
            rest = group[holds] ^ (1 << b)
            table[:, holds] += before[:, np.searchsorted(fewer, rest)] * passing[rest, b] * waves[site, b, None]
        tables.append(table)
    return tables
