"""Reference data and plain numpy helpers. Nothing here shares code with the product."""

import importlib
import json
import os
import pty
import shutil
import subprocess
import sys
from functools import cache, reduce
from pathlib import Path

import mpmath
import numpy as np

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
PUBLISHED = json.loads((DATA / "published.json").read_text())
FOLDERS = ("api", "generated", "generator", "runtime", "templates")
SIZES = range(1, 7)
SPIN = {
    "x": np.array([[0, 0.5], [0.5, 0]]),
    "y": np.array([[0, -0.5j], [0.5j, 0]]),
    "z": np.diag([0.5, -0.5]),
    "p": np.array([[0.0, 1], [0, 0]]),
    "m": np.array([[0.0, 0], [1, 0]]),
    "u": np.diag([1.0, 0]),
    "d": np.diag([0.0, 1]),
}


def module(n, family="rho"):
    return importlib.import_module(f"heisenrho.generated.{family}{n}")


@cache
def reference_points(n):
    """(lam, rho, kind) of the points computed in ball arithmetic by a separate program."""
    with np.load(DATA / "points.npz") as points:
        return points[f"lam{n}"], points[f"rho{n}"], points[f"kind{n}"]


@cache
def xxz_reference_points(n):
    """(delta, lam, rho), likewise, for four or six sites."""
    with np.load(DATA / "xxz.npz") as points:
        return points[f"delta{n}"], points[f"lam{n}"], points[f"rho{n}"]


def assert_close(found, expected, *, atol, rtol, **options):
    """|found − expected| ≤ atol + rtol·|expected|. numpy and xarray would add 1e-7 and 1e-5 for an rtol left out."""
    __tracebackhide__ = True
    if all(type(each).__module__.startswith("xarray") for each in (found, expected)):
        sys.modules["xarray"].testing.assert_allclose(found, expected, atol=atol, rtol=rtol, **options)
    else:
        np.testing.assert_allclose(found, expected, atol=atol, rtol=rtol, **options)


def scaled_error(found, expected):
    """For each point, the largest error of an entry over max(1, max|ρ|); NaN counts as infinite."""
    error = np.abs(found - expected).max(axis=(-2, -1)) / np.maximum(1, np.abs(expected).max(axis=(-2, -1)))
    return np.nan_to_num(error, nan=np.inf)


def product_matrix(text, n):
    """The matrix of a product such as "x1 z3" on n sites."""
    factors = [np.eye(2)] * n
    for word in text.split():
        factors[int(word[1:]) - 1] = factors[int(word[1:]) - 1] @ SPIN[word[0]]
    return reduce(np.kron, factors)


def partial_trace(rho, kept):
    n = len(rho).bit_length() - 1
    columns = [n + site if site + 1 in kept else site for site in range(n)]
    result = [site - 1 for site in kept] + [n + site - 1 for site in kept]
    return np.einsum(rho.reshape((2,) * 2 * n), [*range(n), *columns], result).reshape(2 ** len(kept), -1)


def mp_omega(x):
    """ω by the digamma function, at mpmath's working precision; x must not be ±1."""

    def beta(z):
        return (mpmath.digamma((z + 1) / 2) - mpmath.digamma(z / 2)) / 2

    x = mpmath.mpmathify(x)
    return 0.5 + (x * x - 1) * (beta(1 + x) + beta(1 - x))


def adversarial_points(n, count, seed, axes=(1j, 1, None)):
    """Clusters of every width, at every distance, at differences of 1, and beside true poles."""
    rng = np.random.default_rng(seed)
    points = []
    while len(points) < count:
        axis = axes[rng.integers(len(axes))]

        def step(lowest, highest, axis=axis):
            direction = axis * rng.choice([-1, 1]) if axis else np.exp(2j * np.pi * rng.random())
            return direction * 10 ** rng.uniform(lowest, highest)

        width, point = rng.uniform(-4, 0.5), [0j]
        for _ in range(n - 1):
            gap = rng.choice([0, step(-14, -4), step(width - 1, width), step(width - 1, width)])
            jumps = [0, 0, 0, step(-1, 0.7), step(-1, 0.7), step(0.5, 2), step(1, 6)]
            jumps += [] if axis == 1j else [1, -1, rng.integers(2, 5) + step(-7, -1)]
            point.append(rng.choice(point) + gap + (rng.choice(jumps) if rng.random() < 0.6 else 0))
        lam = rng.permutation(point) + rng.choice([0, 0, step(-1, 7)])
        gaps = lam[:, None] - lam
        if not np.any((gaps.imag == 0) & (abs(gaps.real) > 1.5) & (gaps.real % 1 == 0)):
            points.append(lam)
    return np.array(points)


def close_points(n, count, seed):
    """Discs of every radius to beyond the table's 0.12, with many sites on the rim, where truncation is worst."""
    rng = np.random.default_rng(seed)
    radius = 0.12 * np.concatenate([rng.uniform(0, 1.2, count // 2), 10 ** rng.uniform(-9, 0, count // 2)])
    axis = rng.choice([1, 1j, np.exp(0.7j)], (count, 1))
    shapes = [rng.choice([-1, 1], (count, n)), rng.uniform(-1, 1, (count, n)), np.exp(7j * rng.random((count, n)))]
    offset = rng.choice([0, 0, 3 + 1000j], (count, 1))
    return offset + radius[:, None] * axis * np.choose(rng.integers(3, size=(count, 1)), shapes)


def closing_gaps(n, axis):
    """A cluster's gap goes from 1 to 0, among other sites into which some shifts will run."""
    rng, gaps = np.random.default_rng(n), np.append(np.geomspace(1, 1e-16, 150), 0)[:, None]
    is_in_cluster = np.arange(n) < rng.integers(2, n + 1, (len(gaps), 1))
    others = rng.uniform(-1, 1, is_in_cluster.shape) * 10 ** rng.uniform(-3, 0.5, (len(gaps), 1))
    return axis * rng.permuted(np.where(is_in_cluster, gaps * np.arange(n) * 0.37, others), axis=1) + 0j


def far_points(n, count):
    """(Δ, λ) in an attractive chain, whose terms grow exponentially: up to the limit on the brackets, and past it."""
    rng = np.random.default_rng(n)
    for delta in (-0.93, -0.6, -0.2):
        lam = 1j * rng.uniform(-8, 8, (count, n))
        lam[0] = 1j * (np.arange(n) % 2 * 20 + rng.normal(size=n))
        yield delta, lam


# The circuit of four sites divides by zero at Δ = 0, ±1/2 and 1.
RING_DELTAS = [-0.8, -0.5, 0, 1e-9, 0.3, 0.5, 1 - 1e-7, 1.7, 4]


def ring_cases(count, sizes):
    """The keywords of a ring with impurities, and λ at and beside its θ."""
    rng = np.random.default_rng(count)
    for _ in range(count):
        delta, n = rng.choice([*RING_DELTAS, rng.uniform(-0.95, 1), 10 ** rng.uniform(0, 1)]), rng.choice(sizes)
        theta = rng.normal(size=2 * rng.integers(3, 12)) * rng.choice([0, 0.01, 0.5, 2])
        lam = rng.choice([*theta[:n], *rng.normal(size=2)], n) + rng.normal(size=n) * rng.choice([0, 1e-9, 1e-3, 1], n)
        yield {"theta": theta.tolist(), "delta": float(delta), "continuation": True}, 1j * lam


def copy_package(folder):
    """The five folders as one package in this folder, where a new process finds it first."""
    package = folder / "heisenrho"
    for source in FOLDERS:
        target = package if source == "api" else package / source
        shutil.copytree(ROOT / source, target)
    return package


def python(*arguments, cwd=None, check=True, **environment):
    """Run Python in a new process."""
    done = subprocess.run(
        [sys.executable, *map(str, arguments)],
        cwd=cwd,
        env=os.environ | {name: str(value) for name, value in environment.items()},
        capture_output=True,
        text=True,
        errors="replace",
        timeout=3000,
    )
    assert not check or done.returncode == 0, done.stderr
    return done


def on_terminal(script, **environment):
    """What a script writes to a standard error that is a terminal."""
    ours, theirs = pty.openpty()
    subprocess.run([sys.executable, "-c", script], stderr=theirs, env=os.environ | environment, check=True)
    os.write(theirs, b"end\n")
    text = b""
    while b"end" not in text[-6:]:
        text += os.read(ours, 65536)
    os.close(ours), os.close(theirs)
    return text.decode()


# A script, and what it must print.
FIRST_RESULT = "import heisenrho as hr; print(round(hr.element('+-', '-+', [0, 0.5j]).real, 12))"
EXPECTED = f"{float(mp_omega(0.5j).real) / 3:.12f}"
