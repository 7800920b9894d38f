"""The XXZ chain by other means: diagonalisation, free fermions, and the energy of Yang and Yang.

Nothing here shares code with the product.
"""

from functools import reduce
from itertools import product

import mpmath
import numpy as np
from scipy import sparse
from scipy.sparse.linalg import eigsh


def _unmagnetised(length):
    return np.flatnonzero(np.bitwise_count(np.arange(2**length)) == length // 2)


def _embedded(amplitudes, length):
    vector = np.zeros(2**length, amplitudes.dtype)
    vector[_unmagnetised(length)] = amplitudes
    return vector


def ring_ground_state(length, delta):
    states, hamiltonian = np.arange(2**length), 0
    for bond in ((1 << j) | (1 << (j + 1) % length) for j in range(length)):
        differ = np.bitwise_count(states & bond) == 1
        hamiltonian += sparse.csr_array((differ / 2, (states, states ^ bond)))
        hamiltonian += sparse.diags_array(np.where(differ, -delta, delta) / 4)
    block = hamiltonian[np.ix_(*[_unmagnetised(length)] * 2)]
    if length <= 10:
        return _embedded(np.linalg.eigh(block.toarray())[1][:, 0], length)
    start = np.random.default_rng(0).normal(size=block.shape[0])
    return _embedded(eigsh(block, 1, which="SA", v0=start, tol=0)[1][:, 0], length)


def _transfer_matrix(weights):
    """In the sector S_z = 0, from the weights (a, b, c) of each site."""
    length, kept = len(weights), _unmagnetised(len(weights))
    start, total = np.eye(2**length)[:, kept].reshape(*[2] * length, -1), 0
    for spin in np.eye(2):
        state = np.multiply.outer(spin, start)
        for site in range(length, 0, -1):
            a, b, c = weights[site - 1]
            vertex = np.array([[a, 0, 0, 0], [0, b, c, 0], [0, c, b, 0], [0, 0, 0, a]]).reshape(2, 2, 2, 2)
            state = np.moveaxis(np.tensordot(vertex, state, ([2, 3], [0, site])), 1, site)
        total = total + np.tensordot(spin, state, 1)
    return total.reshape(2**length, -1)[kept]


def six_vertex_states(theta, delta):
    """The two leading eigenvectors of the six-vertex model's transfer matrix, at the mean of the rapidities."""
    eta, length, places = np.arccosh(complex(delta)), len(theta), -0.5 - 1j * (theta.mean() - theta)
    values, vectors = np.linalg.eig(_transfer_matrix([np.sinh(eta * np.array([x + 1, x, 1])) for x in places]))
    return [_embedded(vectors[:, k], length) for k in np.argsort(-np.abs(values))[:2]]


def free_fermion_matrix(n):
    """ρ at Δ = 0."""
    distance = np.subtract.outer(range(n), range(n))
    return gaussian_matrix((-1.0) ** distance * np.sinc(distance / 2) / 2)


def gaussian_matrix(correlations):
    """Each mode of the correlation matrix is filled on its own. Down is a fermion."""
    n, (fillings, modes) = len(correlations), np.linalg.eigh(correlations)
    lowering = [
        reduce(np.kron, [np.diag([1, -1])] * j + [np.array([[0, 1], [0, 0]])] + [np.eye(2)] * (n - 1 - j))
        for j in range(n)
    ]
    rho = np.eye(2**n)
    for filling, mode in zip(fillings, np.tensordot(modes.T, lowering, 1)):
        rho = rho @ (filling * mode.T @ mode + (1 - filling) * mode @ mode.T)
    return rho


def free_fermion_entropy(n):
    """In bits, at mpmath's working precision."""
    correlations = mpmath.matrix(n)
    for i, j in product(range(n), repeat=2):
        correlations[i, j] = mpmath.sincpi(mpmath.mpf(i - j) / 2) / 2
    fillings = mpmath.eigsy(correlations, eigvals_only=True)
    return -sum(p * mpmath.log(p, 2) + (1 - p) * mpmath.log(1 - p, 2) for p in fillings)


def energy_per_site(delta):
    """At mpmath's working precision."""
    delta = mpmath.mpf(delta)
    if delta > 1:
        eta = mpmath.acosh(delta)
        terms = range(1, int(mpmath.mp.prec / eta) + 2)
        return delta / 4 - mpmath.sinh(eta) * (0.5 + 2 * mpmath.fsum(1 / (mpmath.exp(2 * k * eta) + 1) for k in terms))
    gamma = mpmath.acos(delta)

    def integrand(k):
        return mpmath.sinh((mpmath.pi - gamma) * k) / (mpmath.sinh(mpmath.pi * k) * mpmath.cosh(gamma * k))

    return delta / 4 - mpmath.sin(gamma) * mpmath.quad(integrand, [0, 1, 4, 16, 64, 256, mpmath.inf])


def wootters_concurrence(rho):
    flip = np.kron(*[np.array([[0, -1j], [1j, 0]])] * 2)
    roots = np.sort(np.sqrt(np.abs(np.linalg.eigvals(rho @ flip @ rho.conj() @ flip))))
    return max(0, roots[-1] - roots[:-1].sum())


def adversarial_cases(count, seed, sizes):
    """(Δ, λ), at and beside every kind of removable singularity, and at the ends of the range."""
    rng = np.random.default_rng(seed)

    def step(lowest, highest):
        return rng.choice([-1, 1]) * 10 ** rng.uniform(lowest, highest)

    for _ in range(count):
        n, m = rng.choice(sizes), rng.integers(2, 7)
        root = round(np.cos(np.pi * rng.integers(1, m) / m), 15) + 0.0
        beside_ends = [1 + step(-15, -4), 1 + step(-4, -0.5), -1 + abs(step(-4, -0.5)), 10 ** rng.uniform(0, 2)]
        delta = rng.choice([rng.uniform(-1, 1), rng.uniform(1, 4), root, root + step(-14, -1), *beside_ends])
        period = np.pi / np.arccosh(delta) if delta > 1.001 else 1.0
        width, heights = rng.uniform(-3, 0.5), [0.0]
        for _ in range(n - 1):
            gap = rng.choice([0, step(-14, -4), step(width - 1, width), step(width - 1, width), step(-1, 0)])
            jump = rng.choice([0, 0, 0, 0, step(-1, 0.3), step(-1, 0.3), step(0, 1.3), period * rng.integers(-2, 3)])
            heights.append(rng.choice(heights) + gap + jump)
        yield float(delta), 1j * (rng.permutation(heights) + rng.choice([0, 0, step(-1, 4)]))


def leading_state_in_mpmath(theta, delta):
    """The first of `six_vertex_states`, for rapidities so far apart that float64 cannot tell the eigenvalues apart."""
    with mpmath.workdps(150):
        eta, length, kept = mpmath.acosh(mpmath.mpc(delta)), len(theta), _unmagnetised(len(theta))
        places = [-0.5 - 1j * (mpmath.fsum(theta) / length - each) for each in theta]
        transfer = _transfer_matrix([[mpmath.sinh(eta * z) for z in (x + 1, x, 1)] for x in places])
        values, vectors = mpmath.eig(mpmath.matrix(transfer.tolist()))
        leading = vectors[:, max(range(len(kept)), key=lambda k: abs(values[k]))]
        return _embedded(np.array(list(leading / mpmath.norm(leading)), complex), length)
