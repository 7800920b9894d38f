"""Precise spectra, entropies and measures of entanglement."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from flint import acb_mat, arb, ctx

from heisenrho._modules.lookup import reduced_entries
from heisenrho._requests.limits import check_matrix_size
from heisenrho._requests.sites import Sites, two_parts
from heisenrho._requests.two_parts import FORMULAS, parts_of
from heisenrho.precise.batch import DEFAULT_DIGITS, ExactBatch, exact_batch
from heisenrho.precise.eigenvalues import hermitian_eigenvalues
from heisenrho.precise.renyi import Renyi, Spectrum, checked_positive
from heisenrho.precise.zeros import Zeros
from heisenrho.runtime.symmetry.operator_basis import RealFunctions, Sector
from heisenrho.states.abilities import Ability
from heisenrho.states.base import State


def _entropy_term(x: arb) -> arb:
    """Near 0, −x ln x rises."""
    if x > 0:
        return -x * x.log()
    return arb(0) if x.is_zero() else arb(0).union(_entropy_term(abs(x).upper()))


ON_BALLS = RealFunctions(
    larger=np.frompyfunc(arb.max, 2, 1),
    root=np.frompyfunc(lambda x: x.nonnegative_part().sqrt(), 1, 1),
    entropy_term=np.frompyfunc(_entropy_term, 1, 1),
    middle=np.frompyfunc(arb.mid, 1, 1),
)


def _eigenvalues(sectors: Sequence[Sector]) -> Spectrum:
    return [
        (repeats, value) for repeats, matrix in sectors for value in hermitian_eigenvalues(acb_mat(matrix.tolist()))
    ]


def _times_root(ratio: Fraction, square: int) -> arb:
    return arb(square).sqrt() * ratio.numerator / ratio.denominator


def _reduced(batch: ExactBatch, components: np.ndarray, part: Sites) -> np.ndarray:
    window = batch.request.window
    return batch.basis(window.sites).traced(components, window.places(part))


def _spectrum(batch: ExactBatch, components: np.ndarray, part: Sites) -> Spectrum:
    return _eigenvalues(batch.basis(len(part)).sectors(_reduced(batch, components, part), _times_root))


class _RhoOnBalls:
    """A `Rho` of one point."""

    functions = ON_BALLS

    def __init__(self, batch: ExactBatch, components: np.ndarray, zeros: Zeros) -> None:
        self._batch, self._components, self._zeros = batch, components, zeros
        self.pair_basis, self.bits, self.one = batch.basis(2), ctx.prec, arb(1)

    def spectrum(self, part: Sites) -> Spectrum:
        spectrum = _spectrum(self._batch, self._components, part)
        return checked_positive([(repeats, self._zeros.settled(p)) for repeats, p in spectrum])

    def _entries(self, part: Sites) -> tuple[np.ndarray, np.ndarray]:
        return reduced_entries(self._batch.request.window, self._components, part, self._batch.family)

    def transposed_spectrum(self, first: Sites, second: Sites) -> Spectrum:
        basis = self._batch.basis(len(first + second))
        return _eigenvalues(basis.transposed_sectors(*self._entries(first + second), len(first)))

    def components(self, pair: Sites) -> np.ndarray:
        return _reduced(self._batch, self._components, pair)

    def moduli(self, pair: Sites) -> np.ndarray:
        return abs(self._entries(pair)[1][:, None])


def _evaluate(
    batch: ExactBatch, parts: Sequence[Sites], count: int, finish: Callable[..., Sequence[arb]], own_bits: int = 0
) -> np.ndarray:
    """`finish` gets the spectrum of each part, in which an eigenvalue that counts as zero is exactly 0."""
    batch.check_physical()

    def read(components: np.ndarray, zeros: Zeros) -> Sequence[arb]:
        spectra = (_spectrum(batch, components, part) for part in parts)
        return finish(*([(repeats, zeros.settled(p)) for repeats, p in spectrum] for spectrum in spectra))

    return batch.evaluate(read, count, False, own_bits)


def sum_of_entropies(batch: ExactBatch, terms: dict[Sites, int], entropy_of: Renyi) -> Any:
    """Of these sets of sites, each with its sign."""

    def total(*spectra: Spectrum) -> list[arb]:
        return [sum(sign * entropy_of(each) for sign, each in zip(terms.values(), spectra))]

    return _evaluate(batch, list(terms), 1, total, entropy_of.bits)[..., 0][()]


def spectrum(
    lam: Any = None,
    *,
    sites: Any = None,
    by_spin: bool = False,
    n: int | None = None,
    digits: int = DEFAULT_DIGITS,
    state: State | None = None,
) -> Any:
    """The eigenvalues of ρ, descending, with repeats; with `by_spin`, {total spin: each multiplet once}."""
    batch = exact_batch(lam, n, digits, state, sites)
    kept = batch.request.kept
    if not by_spin:
        values = _evaluate(batch, [kept], 2 ** len(kept), lambda pairs: [p for count, p in pairs for _ in range(count)])
        return np.sort(values)[..., ::-1]
    batch.request.state.require("by_spin", Ability.TOTAL_SPIN)
    repeats = range(len(kept) % 2 + 1, len(kept) + 2, 2)  # 2S + 1
    # k spins hold C(k + 1, k/2 − S) · (2S + 1)/(k + 1) multiplets of spin S.
    sizes = [math.comb(len(kept) + 1, (len(kept) + 1 - r) // 2) * r // (len(kept) + 1) for r in repeats]
    values = _evaluate(batch, [kept], sum(sizes), lambda pairs: [p for _, p in pairs])
    return {(r - 1) / 2: part for r, part in zip(repeats, np.split(values, np.cumsum(sizes)[:-1], axis=-1))}


def entropy(
    lam: Any = None,
    *,
    sites: Any = None,
    base: Any = 2,
    order: Any = 1,
    n: int | None = None,
    digits: int = DEFAULT_DIGITS,
    state: State | None = None,
) -> Any:
    """−tr ρ log ρ of `sites` (default: all), in bits; or Rényi's entropy of that `order`."""
    batch, entropy_of = exact_batch(lam, n, digits, state, sites), Renyi(base, order)
    return sum_of_entropies(batch, {batch.request.kept: 1}, entropy_of)


def mutual_information(
    a: Any,
    b: Any,
    lam: Any = None,
    *,
    base: Any = 2,
    order: Any = 1,
    n: int | None = None,
    digits: int = DEFAULT_DIGITS,
    state: State | None = None,
) -> Any:
    """S(a) + S(b) − S(a ∪ b), for two disjoint lists of sites."""
    (a, b), entropy_of = two_parts(a, b), Renyi(base, order)
    batch = exact_batch(lam, n, digits, state, a + b)
    a, b = batch.request.parts(len(a))
    return sum_of_entropies(batch, {a: 1, b: 1, a + b: -1}, entropy_of)


def _of_two_parts(name: str, a: Any, b: Any, lam: Any, n: Any, digits: int, state: Any) -> Any:
    first, second = parts_of(name, a, b)
    batch = exact_batch(lam, n, digits, state, first + second)
    check_matrix_size(len(first + second))
    batch.check_physical()

    def read(components: np.ndarray, zeros: Zeros) -> list[arb]:
        return [np.ravel(FORMULAS[name](_RhoOnBalls(batch, components, zeros), *batch.request.parts(len(first))))[0]]

    return batch.evaluate(read, 1, False)[..., 0][()]


def negativity(
    a: Any, b: Any, lam: Any = None, *, n: int | None = None, digits: int = DEFAULT_DIGITS, state: State | None = None
) -> Any:
    """(‖ρ^{T_a}‖₁ − 1)/2, for ρ on two disjoint lists of sites."""
    return _of_two_parts("negativity", a, b, lam, n, digits, state)


def concurrence(
    i: int, j: int, lam: Any = None, *, n: int | None = None, digits: int = DEFAULT_DIGITS, state: State | None = None
) -> Any:
    """Wootters' concurrence of two sites."""
    return _of_two_parts("concurrence", i, j, lam, n, digits, state)


def entanglement_of_formation(
    i: int, j: int, lam: Any = None, *, n: int | None = None, digits: int = DEFAULT_DIGITS, state: State | None = None
) -> Any:
    """That of two sites, in bits."""
    return _of_two_parts("entanglement_of_formation", i, j, lam, n, digits, state)


def discord(
    i: int, j: int, lam: Any = None, *, n: int | None = None, digits: int = DEFAULT_DIGITS, state: State | None = None
) -> Any:
    """The discord in bits, with site j measured. The best axis is searched for, and is not proved to be the best."""
    return _of_two_parts("discord", i, j, lam, n, digits, state)
