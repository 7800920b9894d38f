"""The Taylor table, pruning and float64: each is taken, and keeps the promise, above all at its borders."""

from pathlib import Path

import numpy as np
import pytest
from oracles.by_balls import by_balls
from oracles.stored_balls import check_stored
from support import adversarial_points, close_points, module, scaled_error

import heisenrho as hr
from heisenrho.runtime.circuit.wiring import Wiring
from heisenrho.runtime.support.files import import_file
from heisenrho.runtime.tiers.taken import Tier, tiers_taken


def check(lam, tol, against_balls):
    """All points against the tiers alone at a tight tolerance, and the most doubtful against balls."""
    n = lam.shape[1]
    matrices = module(n).basis_matrices()
    with tiers_taken() as taken:
        found = module(n).components(lam, tol=tol)
    assert taken.share(Tier.TAYLOR) > 0.25 and taken.share(Tier.BALLS) == 0
    # Calls this small take no shortcut.
    sample = np.arange(len(lam))
    direct = np.concatenate(
        [hr.density_matrix(lam[piece], tol=1e-13) for piece in np.array_split(sample, len(sample) // 16)]
    )
    errors = scaled_error(np.tensordot(found[sample], matrices, 1), direct)
    assert errors.max() <= tol + 1e-13
    doubtful = [0, len(lam) - 1, *sample[np.argsort(-errors)[:against_balls]]]
    assert scaled_error(np.tensordot(found[doubtful], matrices, 1), by_balls(lam[doubtful])).max() <= tol


@pytest.mark.parametrize("tol", [1e-14, 1e-12, 1e-6])
@pytest.mark.parametrize("n", [5, 6])
def test_close_points(n, tol):
    lam = close_points(n, 600, seed=n)
    check(lam, tol, 4)
    check(lam.real - lam.real[:, :1], tol, 2)


@pytest.mark.parametrize("n", [5, 6])
def test_many_close_points(n):
    check_stored(f"close{n}", (1e-14, 1e-12, 1e-9, 1e-5), least_compiled=1, at_once=600)


@pytest.mark.parametrize("n", [5, 6])
def test_pruned_kernels_agree_with_the_whole(n):
    rng = np.random.default_rng(n)
    lam = np.concatenate([adversarial_points(n, 40, seed=0, axes=[1j]), 1j * rng.uniform(-30, 30, (200, n))])
    lam = np.concatenate([lam, rng.uniform(-3, 3, (100, n)), rng.uniform(-1, 1, (100, 2 * n)).view(complex)])
    rho = hr.density_matrix(lam)
    scale = np.maximum(1, np.abs(rho).max(axis=(1, 2)))
    words = [" ".join(f"{rng.choice(list('xyzpmud'))}{site}" for site in range(1, n + 1)) for _ in range(25)]
    for text in [f"z1 z{n}", f"dimer({n - 1})", f"x1 y3 z{n}", f"p1 m2 + u{n}", *words]:
        matrix = hr.ops.parse(text).matrix(n)
        error = np.abs(hr.expect(text, lam) - np.einsum("pab,ba->p", rho, matrix))
        assert (error <= 2e-12 * scale * np.abs(matrix).sum()).all(), text


@pytest.mark.parametrize("n", [5, 6])
def test_a_large_batch_runs_the_pruned_kernel(n, monkeypatch):
    lam, prune, asked = 1j * np.random.default_rng(n).uniform(-3, 3, (300, n)), Wiring.pruned, []
    expected = hr.element("+-+-+-"[:n], "-++-+-"[:n], lam)

    def for_the_identity_alone(self, paths):
        asked.append(prune(self, paths).products / self.products)
        return prune(self, [0])

    monkeypatch.setattr(Wiring, "pruned", for_the_identity_alone)
    found = import_file(Path(module(n).__file__)).element("+-+-+-"[:n], "-++-+-"[:n], lam)
    assert len(asked) == 1 and asked[0] < 0.95 and not np.isclose(found, expected, rtol=0, atol=1e-9).any()


@pytest.mark.parametrize("n", range(2, 7))
def test_float64_at_the_border_of_its_tolerance(n):
    rng = np.random.default_rng(n)
    lam = 1j * rng.uniform(-1, 1, (20_000, n)) * 10 ** rng.uniform(-1, 3, (20_000, 1))
    expected, entries = module(n).components(lam, tol=1e-13), module(n).EVALUATOR.basis.support_entries.T
    for tol in (1e-10, 1e-7, 1e-4):
        with tiers_taken() as taken:
            error = np.abs((module(n).components(lam, tol=tol) - expected) @ entries).max()
        assert error <= tol and taken.share(Tier.FLOAT64) > 0.1
