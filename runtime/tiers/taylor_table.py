"""The Taylor coefficients of ρ about the homogeneous point, by Cauchy's formula over the other tiers.

The table is megabytes, so it is built on first need and kept in the cache. Along λ = z·v, a Fourier
transform in z separates the degrees. Each degree is a polynomial in the direction v, and v runs over
a lattice on a torus that gives every monomial its own frequency.
"""

import io
import threading
from collections.abc import Callable
from itertools import combinations_with_replacement, product

import numpy as np

from heisenrho.runtime.circuit.circuit import Circuit
from heisenrho.runtime.jit.records import Record
from heisenrho.runtime.jit.routines import Slot
from heisenrho.runtime.numbers.panels import PANEL
from heisenrho.runtime.support import cache
from heisenrho.runtime.support.status import ACCURATE
from heisenrho.runtime.tiers.context import as_parts
from heisenrho.runtime.tiers.dispatch import DISPATCH
from heisenrho.runtime.tiers.taylor import TABLE

DEGREE = 12
# With fewer sites extrapolation is cheap enough. With more, a table of this degree has millions of coefficients.
SITES = (5, 6)
# With |λ| = 0.35 the series converges like 0.35^degree, so 40 samples alias nothing that float64 sees.
SAMPLE_RADIUS, SAMPLES_A_CIRCLE = 0.35, 40
SAMPLE_TOL = 1e-13
# Rounding errors average out over the samples, and shrink with every degree within the disc that is served.
TABLE_NOISE = 4e-15
TAIL_TERMS, TAIL_DIRECTIONS, TAIL_MARGIN = 24, 256, 4


def _lattice(exponents: np.ndarray) -> tuple[int, np.ndarray]:
    """(m, g), such that the frequencies exponents · g are distinct modulo m."""
    rng, modulus = np.random.default_rng(0), 2 * len(exponents) + 1
    while True:
        for generator in rng.integers(1, modulus, (200, exponents.shape[1])):
            if len(np.unique(exponents @ generator % modulus)) == len(exponents):
                return modulus, generator
        modulus += 2 * (modulus // 40 + 1)


class TaylorTable:
    """`degree` is 0 where a table would not pay. `plain_context` gives a context without this tier."""

    def __init__(self, circuit: Circuit, plain_context: Callable[[], Record]) -> None:
        self._circuit, self._plain_context = circuit, plain_context
        self.degree = DEGREE if circuit.sites in SITES else 0
        self._lock = threading.Lock()
        self._record: Record | None = None
        self.slot = Slot(self.address)

    def _monomials(self) -> list[tuple[int, ...]]:
        """Each as its variables, with repeats, by rising degree."""
        variables = range(self._circuit.sites - 1)
        return [m for degree in range(self.degree + 1) for m in combinations_with_replacement(variables, degree)]

    def _by_degree(self, context: Record, directions: np.ndarray, degrees: int) -> np.ndarray:
        """[direction, degree, component]: the terms of ρ at λ = SAMPLE_RADIUS · direction."""
        # The other half of the circle follows by parity.
        z = np.exp(2j * np.pi * np.arange(SAMPLES_A_CIRCLE // 2) / SAMPLES_A_CIRCLE)
        lam = (SAMPLE_RADIUS * z[:, None] * directions[:, None]).reshape(-1, self._circuit.sites)
        values, status = np.empty((len(lam), self._circuit.size), complex), np.empty(len(lam), np.uint8)
        DISPATCH(context.address, lam, SAMPLE_TOL, as_parts(values), status, np.empty_like(status))
        values[status != ACCURATE] = np.nan
        orders = np.arange(degrees)[:, None]
        terms = z**-orders @ values.reshape(len(directions), len(z), -1) / len(z)
        return terms * ((orders + self._circuit.basis.quarter_turns) % 2 == 0)

    def _tail(self, context: Record) -> np.ndarray:
        """The largest term of each degree is on the torus; two opposite clusters come closest to the poles."""
        sites, basis = self._circuit.sites, self._circuit.basis
        turns = np.random.default_rng(0).random((TAIL_DIRECTIONS, sites))
        clusters = np.array(list(product((0, 0.5), repeat=sites)))[: 2 ** (sites - 1)]
        terms = self._by_degree(context, np.exp(2j * np.pi * np.concatenate([turns, clusters])), TAIL_TERMS)
        largest = [np.abs(terms[:, degree] @ basis.support_entries.T).max() for degree in range(TAIL_TERMS)]
        return TAIL_MARGIN * np.array(largest) / SAMPLE_RADIUS ** np.arange(TAIL_TERMS)

    def _coefficients(self, context: Record) -> np.ndarray:
        """[monomial, component]. The first variable is 1 in every direction; the degree tells its power."""
        sites, monomials = self._circuit.sites, self._monomials()
        degrees = np.array([len(monomial) for monomial in monomials])
        exponents = np.array([[monomial.count(k) for k in range(1, sites - 1)] for monomial in monomials])
        modulus, generator = _lattice(exponents[degrees == self.degree])
        # The other half of the lattice is conjugate, as the coefficients are real.
        turns = np.outer(np.arange(modulus // 2 + 1), generator) % modulus / modulus
        directions = np.pad(np.exp(2j * np.pi * turns), ((0, 0), (1, 1)), constant_values=((0, 0), (1, 0)))
        samples = np.empty((len(directions), self.degree + 1, self._circuit.size), complex)
        for start in range(0, len(directions), 32):
            samples[start : start + 32] = self._by_degree(context, directions[start : start + 32], self.degree + 1)
        return np.concatenate([
            np.fft.hfft(samples[:, degree], modulus, axis=0)[exponents[degrees == degree] @ generator % modulus]
            / (modulus * SAMPLE_RADIUS**degree)
            for degree in range(self.degree + 1)
        ])  # fmt: skip

    def _build(self) -> bytes:
        context, buffer = self._plain_context(), io.BytesIO()
        np.savez(buffer, coefficients=self._coefficients(context), tail=self._tail(context))
        return buffer.getvalue()

    def _load_or_build(self) -> tuple[np.ndarray, np.ndarray]:
        name = f"taylor-{self._circuit.digest}-{cache.runtime_digest()}.bin"
        data = cache.remembered(name, f"building the n = {self._circuit.sites} table for close λ", self._build)
        with np.load(io.BytesIO(data)) as arrays:
            return arrays["coefficients"], arrays["tail"]

    def address(self) -> int:
        """Of its record, which is built first if need be."""
        with self._lock:
            self._record = self._record or self._packed(*self._load_or_build())
        return self._record.address

    def _packed(self, coefficients: np.ndarray, tail: np.ndarray) -> Record:
        monomials, size = self._monomials(), self._circuit.size
        number = {monomial: k for k, monomial in enumerate(monomials)}
        degrees, padded = np.array([len(monomial) for monomial in monomials]), np.pad(coefficients, ((0, 0), (0, 1)))
        layout, panels, start = [], [], 0
        for parity in (0, 1):
            components = np.flatnonzero(self._circuit.basis.quarter_turns % 2 == parity)
            for panel in np.pad(components, (0, -len(components) % PANEL), constant_values=size).reshape(-1, PANEL):
                layout.append([parity, start, *panel])
                panels.append(padded[degrees % 2 == parity][:, panel].ravel())
                start += len(panels[-1])
        return Record(
            TABLE,
            degree=self.degree,
            tail_terms=len(tail),
            tail=tail,
            noise=TABLE_NOISE if np.isfinite(coefficients).all() else np.inf,
            counts=np.bincount(degrees).cumsum().astype(np.int32),
            factors=np.array([(number[m[:-1]], m[-1]) if m else (0, 0) for m in monomials], np.int32),
            panels=len(layout),
            layout=np.array(layout, np.int32),
            coefficients=np.concatenate(panels),
            size=size,
        )
