"""The Taylor coefficients of the bilinear form. `bethe.form` has the notation, and `bethe.pairs` the layout.

The nodes may lie all around λ = 0. So the filling is split into its poles and a regular part, F(λ) + Σ w_k c(λ − β_k),
and the poles are cancelled by hand. Sums run over both nodes of each pair, with T = Σ w. Let

    m_k(p) = c(β_k − p − 1) (1 − F(p) − Σ_l w_l c(β_k − β_l − 1)),      M = Σ w m,
    n_k(p) = c(β_k − p + 1) (F(p) + Σ_l w_l c(β_k − β_l + 1)),          N = Σ w n,      g = G⁻¹(m + n),
    A(p, q) = c(p − q − 1) (F(p) F(q) − F(p) + 1/4 + σT² + M(q) − N(p)) + σ (T (F(q) − F(p) − 1) − Σ w w c(β − β + 1)),
    B(p, q) = A(p, q) + g(p)·(m(q) − n(q) + 2σT − V g(q)).

Then ω = (F(p) − F(q)) c(p − q) + σT + A(p, q) + A(q, p) + g(p)·(m(q) + n(q)), ω′ = B(q, p) − B(p, q), φ = 2F − 1 − 2Σg.
"""

from typing import Any

import numpy as np

from heisenrho.runtime.jit.kernels import kernel, out_of_line
from heisenrho.runtime.limit.coefficients import cell_count, symbol_orders, times_fraction
from heisenrho.runtime.numbers.cells import Cells
from heisenrho.runtime.numbers.lanes import Number, add_product, settle
from heisenrho.runtime.numbers.parts import conjugate, load, real_of, store
from heisenrho.runtime.numbers.rowwise import NO_CONSTANTS, Rowwise, at_once, estimates, summed, with_room
from heisenrho.runtime.states.bethe.form import Coupling, matrix_entries, norm
from heisenrho.runtime.states.bethe.pairs import (
    coupling_at,
    factorise_gaudin,
    load_column,
    shifted_coth,
    solve_gaudin,
    store_pair,
)

# A row has Δ, the tangents of the nodes, their weights, and so many Taylor coefficients of F.
FILLING_TERMS = 12


@kernel
def _fill_matrices(at: Coupling, size: int, nodes: Cells, scattering: Cells, twist: Cells) -> None:
    """K and V. With them, c(z ± 1) is ±K/2 − V."""
    out_of_line()
    for other in range(size):
        second = load(nodes, other)
        second_norm = settle(norm(at, second))
        for k in at_once(size):
            first = load(nodes, k)
            first_norm = settle(norm(at, first))
            direct = matrix_entries(at, first, second, first_norm * second_norm)
            crossed = matrix_entries(at, first, conjugate(second), first_norm * conjugate(second_norm))
            store_pair(size, scattering, k, other, direct[0], crossed[0])
            store_pair(size, twist, k, other, direct[1], crossed[1])


@kernel
def _row_times(size: int, matrix: Cells, k: Any, vector: Cells) -> Number:
    out_of_line()
    total = load_column(size, matrix, k, 0) * vector[0]
    for column in range(1, 2 * size):
        total = add_product(total, load_column(size, matrix, k, column), vector[column])
    return total


@kernel
def _dot(size: int, first: Cells, second: Cells) -> Number:
    out_of_line()
    total = 0 * first[0]
    for k in at_once(size):
        total = total + summed(first[2 * k] * second[2 * k] - first[2 * k + 1] * second[2 * k + 1])
    return 2 * total


@kernel
def _expand(
    at: Coupling, sites: int, coth: Number, constant: Number, filling: Cells, k: Any, vectors: Cells, step: int
) -> None:
    """Entry k of the vectors: the series of c(z − p) (constant + F(p)), where c(z) = coth."""
    out_of_line()
    term = before = 0 * coth
    for a in range(sites):
        factor = constant + filling[a]
        term, before, constant = settle(coth * (factor + term) - at.sigma * before), factor, 0 * coth
        store(vectors[a * step :], k, term)


@kernel
def _fill_a(at: Coupling, sites: int, total: Number, filling: Cells, sums: Cells, inside: Cells, result: Cells) -> None:
    """A, without its last term. `sums` has the series of M and of N."""
    out_of_line()
    for a in range(sites):
        for b in range(sites):
            inside[a * sites + b] = filling[a] * filling[b]
    for a in range(sites):
        inside[a] = inside[a] + sums[a]
        inside[a * sites] = inside[a * sites] - sums[sites + a] - filling[a]
    inside[0] = inside[0] + 0.25 + at.sigma * total * total
    delta, sigma = at
    top, bottom = (-delta, sigma, -sigma, sigma * delta), (0 * delta + 1, -delta, delta, -sigma)
    times_fraction(sites, top, bottom, inside, result)
    for a in range(1, sites):
        result[a] = result[a] + sigma * total * filling[a]
        result[a * sites] = result[a * sites] - sigma * total * filling[a]
    result[0] = result[0] - sigma * total


@kernel
def _of_nodes(size: int, sites: int, _: Cells, row: Cells, scratch: Cells) -> None:
    at, step, square = coupling_at(row[0]), 2 * size, sites * sites
    nodes, weights, filling = row[1:], row[1 + step :], row[1 + 2 * step :]
    omega, prime, phi = (
        filling[FILLING_TERMS:],
        filling[FILLING_TERMS + square :],
        filling[FILLING_TERMS + 2 * square :],
    )
    # Each of the three has a vector for every power of p.
    even, odd, g = scratch, scratch[sites * step :], scratch[2 * sites * step :]
    gaudin = scratch[3 * sites * step :]
    twist, sums = gaudin[step * step :], gaudin[2 * step * step :]
    series_a = sums[2 * sites :]

    _fill_matrices(at, size, nodes, gaudin, twist)
    total = last_term = 0 * at.delta
    for k in at_once(size):
        half_scattered, twisted = 0.5 * _row_times(size, gaudin, k, weights), _row_times(size, twist, k, weights)
        node = load(nodes, k)
        _expand(at, sites, settle(shifted_coth(at, node, -1)), -1 - half_scattered - twisted, filling, k, even, step)
        _expand(at, sites, settle(shifted_coth(at, node, 1)), half_scattered - twisted, filling, k, odd, step)
        total = total + 2 * summed(weights[2 * k])
        last_term = last_term + 2 * summed(real_of(load(weights, k) * half_scattered))
    for a in range(sites):
        sums[a], sums[sites + a] = -_dot(size, weights, even[a * step :]), _dot(size, weights, odd[a * step :])
    _fill_a(at, sites, total, filling, sums, omega, series_a)
    series_a[0] = series_a[0] - at.sigma * last_term

    # From −m and n to m + n, and to the vector that g multiplies in B.
    for cell in at_once(sites * step):
        g[cell] = both = settle(odd[cell] - even[cell])
        even[cell], odd[cell] = both, -even[cell] - odd[cell]
    factorise_gaudin(size, weights, gaudin)
    for a in range(sites):
        solved, phi[a] = g[a * step :], 2 * filling[a] - int(a == 0)
        solve_gaudin(size, weights, gaudin, solved)
        for k in at_once(size):
            rest = 2 * int(a == 0) * at.sigma * total - _row_times(size, twist, k, solved)
            store(odd[a * step :], k, settle(load(odd[a * step :], k) + rest))
            phi[a] = phi[a] - 4 * summed(solved[2 * k])
        phi[a] = settle(phi[a])

    for a in range(sites):
        for b in range(a, sites):
            forth, back = series_a[a * sites + b], series_a[b * sites + a]
            local = filling[a + b + 1] + at.sigma * (total * int(b == 0) - filling[max(a + b - 1, 0)] * int(a > 0))
            omega[a * sites + b] = settle(local + forth + back + _dot(size, g[a * step :], even[b * step :]))
            with_g = _dot(size, g[b * step :], odd[a * step :]) - _dot(size, g[a * step :], odd[b * step :])
            prime[a * sites + b] = settle(back - forth + with_g)


OF_NODES = Rowwise(
    _of_nodes,
    "the Taylor coefficients of a Bethe state",
    limbs=(2, 3, 4),
    scratch=lambda size, sites: 8 * size * size + 6 * size * sites + sites * (sites + 2),
    seconds=lambda size, sites: 1e-3 * size * sites + 2e-5 * size**2 * (sites + 3),
)


def coefficients_of_nodes(rows: np.ndarray, size: int, sites: int) -> np.ndarray:
    """Only those with a ≤ b."""
    return OF_NODES(size, sites, NO_CONSTANTS, with_room(rows, cell_count(sites)))[:, -cell_count(sites) :]


def cancellation(rows: np.ndarray, size: int, sites: int) -> np.ndarray:
    """For each symbol, how many times the `usual_rounding` these nodes cause.

    Far nodes have nearly equal tangents. And below Δ = 0, a zero of 1 − F may cancel a pole of c(β − p − 1) near p = 0.
    """
    floats = estimates(rows[:, : 1 + 2 * size])
    at, nodes = Coupling(floats[:, :1], floats[:, :1] ** 2 - 1), floats[:, 1::2] + 1j * floats[:, 2::2]
    largest = np.maximum(np.abs(shifted_coth(at, nodes, 1)), np.abs(shifted_coth(at, nodes, -1)))
    steepness = np.maximum(1, largest / (1 + np.abs(at.delta))).max(axis=1, keepdims=True)
    crowding = np.maximum(1, 1 / np.abs(norm(at, nodes))).max(axis=1, keepdims=True)
    return crowding**2 * steepness ** np.minimum(symbol_orders(sites) + 1, sites)
