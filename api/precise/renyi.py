"""Entropies of a spectrum of balls."""

import math
from fractions import Fraction
from functools import reduce
from typing import Any

import mpmath
from flint import arb, fmpq

from heisenrho._requests.entropy_arguments import check_base, check_order, is_euler
from heisenrho.precise.numbers import exact_number
from heisenrho.precise.zeros import height_bits
from heisenrho.runtime.support.status import PointError
from heisenrho.states.rows import NOT_POSITIVE

Spectrum = list[tuple[int, arb]]  # (how often it occurs, eigenvalue)


def _exact(value: Any, name: str) -> fmpq:
    number, is_complex = exact_number(value, name)
    checked = value if is_complex else Fraction(int(number.real.p), int(number.real.q))
    (check_base if name == "base" else check_order)(checked)
    return number.real


def checked_positive(spectrum: Spectrum) -> Spectrum:
    for _, p in spectrum:
        if p < 0:
            raise PointError(NOT_POSITIVE.format("{}", float(p)), 0, "a point")
    return spectrum


def _weighted_log(p: arb) -> arb:
    # Between 0 and a small bound b, p ln p lies between b ln b and 0.
    return p * p.log() if p > 0 else arb(0, (abs(p).upper() * abs(p).upper().log()).abs_upper())


class Renyi:
    """log(Σ p^order)/(1 − order) over the eigenvalues that are not zero, or its limit at order 1 or inf."""

    def __init__(self, base: Any, order: Any) -> None:
        self.base = None if is_euler(base) or base is mpmath.e else _exact(base, "base")
        self.order = None if order == math.inf else _exact(order, "order")
        # A mutual information, for one, vanishes with the order.
        self.bits = 2 * height_bits(number for number in (self.base, self.order) if number is not None)

    def _nats(self, spectrum: Spectrum) -> arb:
        if self.order is None:
            return -reduce(arb.max, (p for _, p in spectrum)).log()
        if self.order == 1:
            return -sum(repeats * _weighted_log(p) for repeats, p in spectrum)
        if self.order < 1 and not all(p > 0 for _, p in spectrum):
            return arb("nan")  # a low order magnifies what may be zero, so that has to be settled first
        powers = (p**self.order if p > 0 else arb(0, (abs(p).upper() ** self.order).upper()) for _, p in spectrum)
        return sum((repeats * power for (repeats, _), power in zip(spectrum, powers)), arb(0)).log() / (1 - self.order)

    def __call__(self, spectrum: Spectrum) -> arb:
        checked_positive(spectrum)
        nats = self._nats([(repeats, p) for repeats, p in spectrum if not p.is_zero()])
        return nats if self.base is None else nats / arb(self.base).log()
