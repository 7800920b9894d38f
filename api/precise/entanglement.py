"""Precise spectra, entropies and measures of entanglement."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from itertools import islice
from typing import Any

import mpmath
import numpy as np
from flint import acb, acb_mat, arb, ctx

from heisenrho._blocks import Block, spin_blocks, transposed_blocks
from heisenrho._sites import evaluator, real_argument, site_list, two_parts
from heisenrho.operators.weights import Form
from heisenrho.precise.chains import DEFAULT_DIGITS, Chains
from heisenrho.precise.numbers import exact_number, to_mpmath
from heisenrho.states.base import State

Sites = tuple[int, ...]
Spectrum = list[tuple[int, arb]]  # (how often it occurs, eigenvalue)


def _frobenius(matrix: acb_mat) -> arb:
    return sum((abs(entry).upper() ** 2 for entry in matrix.entries()), arb(0)).sqrt()


def hermitian_eigenvalues(matrix: acb_mat) -> list[arb]:
    """Descending balls, also for repeated eigenvalues.

    mpmath supplies a nearly unitary Q. Weyl's inequality bounds the effect of what Q†HQ has off its
    diagonal, and Ostrowski's that of Q†Q − 1.
    """
    size, context = matrix.nrows(), mpmath.MPContext()
    context.prec = ctx.prec
    is_complex = not all(entry.imag.contains(0) for entry in matrix.entries())
    rows = [[context.convert(to_mpmath(entry, ctx.prec, is_complex)) for entry in row] for row in matrix.tolist()]
    vectors = (context.eighe if is_complex else context.eigsy)(context.matrix(rows))[1]
    q = acb_mat([[acb(arb(entry.real), arb(entry.imag)).mid() for entry in row] for row in vectors.tolist()])
    rotated, overlap = (q.transpose().conjugate() * right for right in (matrix * q, q))
    diagonal = [rotated[k, k].real.mid() for k in range(size)]
    for k in range(size):
        rotated[k, k] -= diagonal[k]
        overlap[k, k] -= 1
    error, stretch = arb(0, _frobenius(rotated).upper()), arb(1, _frobenius(overlap).upper())
    return [(value + error) / stretch for value in sorted(diagonal, reverse=True)]


def block_spectrum(block: Block, entries: Iterator[acb]) -> Spectrum:
    roots = [arb(int(norm)).sqrt() for norm in block.norms]
    matrix = acb_mat([[entry / (a * b) for b, entry in zip(roots, islice(entries, len(roots)))] for a in roots])
    return [(block.repeats, value) for value in hermitian_eigenvalues(matrix)]


def _evaluate(
    chains: Chains, sites: Sites, groups: Sequence[Sequence[Block]], count: int, finish: Callable[..., Sequence[arb]]
) -> np.ndarray:
    """`finish` gets one spectrum for each group of blocks."""
    chains.check_physical()
    rows = (row for group in groups for block in group for line in block.weights for row in line)

    def from_entries(values: list[acb]) -> Sequence[arb]:
        entries = iter(values)
        return finish(*([pair for block in group for pair in block_spectrum(block, entries)] for group in groups))

    return chains.evaluate(min(sites), max(sites), list(map(Form.of_integers, rows)), count, False, from_entries)


def _inside(part: Sites, window: Sites) -> Sites:
    return tuple(sorted(site - min(window) for site in part))


def _spin_blocks(part: Sites, window: Sites) -> list[Block]:
    return spin_blocks(evaluator(max(window) - min(window) + 1).basis, _inside(part, window))


def _chains_and_sites(lam: Any, n: Any, sites: Any, digits: Any, state: Any) -> tuple[Chains, Sites]:
    kept = None if sites is None else site_list(sites)
    chains = Chains(lam, n, max(kept) if kept else None, digits, state)
    return chains, kept or tuple(range(1, chains.sites + 1))


def _entropy_of(base: Any, order: Any) -> Callable[[Spectrum], arb]:
    def exact(value: Any, name: str) -> Any:
        if value == math.inf and name == "order":
            return value
        number, is_complex = exact_number(value, name)
        real_argument(value if is_complex else float(number.real), name)
        return number.real

    base, order = exact(base, "base"), exact(order, "order")

    def weighted_log(p: arb) -> arb:
        # Between 0 and a small bound b, p ln p lies between b ln b and 0.
        return p * p.log() if p > 0 else arb(0, (abs(p).upper() * abs(p).upper().log()).abs_upper())

    def power(p: arb) -> arb:
        return p**order if p > 0 or order == 0 else arb(0, (abs(p).upper() ** order).upper())

    def entropy_of(spectrum: Spectrum) -> arb:
        if any(p < 0 for _, p in spectrum):
            raise ValueError("ρ has a negative eigenvalue, so it is not a physical state and has no entropy")
        if isinstance(order, float):
            nats = -reduce(arb.max, (p for _, p in spectrum)).log()
        elif order == 1:
            nats = -sum(repeats * weighted_log(p) for repeats, p in spectrum)
        else:
            nats = sum((repeats * power(p) for repeats, p in spectrum), arb(0)).log() / (1 - order)
        return nats / arb(base).log()

    return entropy_of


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
    chains, kept = _chains_and_sites(lam, n, sites, digits, state)
    blocks = _spin_blocks(kept, kept)
    sizes, repeats = [len(block.norms) for block in blocks], [block.repeats for block in blocks]
    values = _evaluate(chains, kept, [blocks], sum(sizes), lambda pairs: [p for _, p in pairs])
    if by_spin:
        return {(r - 1) / 2: part for r, part in zip(repeats, np.split(values, np.cumsum(sizes)[:-1], axis=-1))}
    return np.sort(values.repeat(np.repeat(repeats, sizes), axis=-1))[..., ::-1]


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
    (chains, kept), entropy_of = _chains_and_sites(lam, n, sites, digits, state), _entropy_of(base, order)
    return _evaluate(chains, kept, [_spin_blocks(kept, kept)], 1, lambda pairs: [entropy_of(pairs)])[..., 0][()]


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
    (a, b), entropy_of = two_parts(a, b), _entropy_of(base, order)
    chains = Chains(lam, n, max(a + b), digits, state)

    def finish(first: Spectrum, second: Spectrum, both: Spectrum) -> list[arb]:
        return [entropy_of(first) + entropy_of(second) - entropy_of(both)]

    return _evaluate(chains, a + b, [_spin_blocks(part, a + b) for part in (a, b, a + b)], 1, finish)[..., 0][()]


def negativity(
    a: Any, b: Any, lam: Any = None, *, n: int | None = None, digits: int = DEFAULT_DIGITS, state: State | None = None
) -> Any:
    """(‖ρ^{T_a}‖₁ − 1)/2, for ρ on two disjoint lists of sites."""
    a, b = two_parts(a, b)
    chains = Chains(lam, n, max(a + b), digits, state)
    blocks = transposed_blocks(evaluator(max(a + b) - min(a + b) + 1).basis, _inside(a, a + b), _inside(b, a + b))
    values = _evaluate(chains, a + b, [blocks], 1, lambda pairs: [sum(r * (-p).max(0) for r, p in pairs)])
    return values[..., 0][()]


def concurrence(
    i: int, j: int, lam: Any = None, *, n: int | None = None, digits: int = DEFAULT_DIGITS, state: State | None = None
) -> Any:
    """Wootters' concurrence of two sites, max(0, 2·P(singlet) − 1)."""
    pair = sum(two_parts(i, j), ())
    if len(pair) != 2:
        raise ValueError(f"concurrence is between two single sites, not {i} and {j}")
    chains = Chains(lam, n, max(pair), digits, state)
    values = _evaluate(chains, pair, [_spin_blocks(pair, pair)], 1, lambda pairs: [(2 * pairs[0][1] - 1).max(0)])
    return values[..., 0][()]
