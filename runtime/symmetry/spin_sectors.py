"""A density matrix with SU(2) in a sector for each total spin, straight from its components."""

from collections.abc import Callable
from fractions import Fraction
from itertools import product
from typing import Any

import numpy as np

from heisenrho.runtime.symmetry.operator_basis import Sector
from heisenrho.runtime.symmetry.paths import Steps, endings
from heisenrho.runtime.symmetry.recoupling import coefficient, has_tensor


def _sources(multiplets: dict[int, int]) -> dict[int, dict[int, slice]]:
    """For each doubled spin with one site more: the places, among its multiplets, of those from each old spin."""
    sources: dict[int, dict[int, slice]] = {}
    for before, after in ((spin, spin + step) for spin in multiplets for step in (-1, 1) if spin + step >= 0):
        start = sum(multiplets[other] for other in sources.setdefault(after, {}))
        sources[after][before] = slice(start, start + multiplets[before])
    return sources


def spin_sectors(steps: Steps, components: np.ndarray, number: Callable[[Fraction, int], Any]) -> list[Sector]:
    """A sector for each total spin, from the lowest. `number(r, m)` is r·√m in the components' arithmetic.

    After p sites, each tensor (ket spin, bra spin, operator spin) has an array over (the ket's multiplet,
    the bra's, the rest of the path). Together they always hold Catalan(n) numbers.
    """
    multiplets, terms = {0: 1}, {(0, 0, 0): components[None, None]}
    for site in range(steps.sites):
        sources, left = _sources(multiplets), steps.sites - site - 1
        multiplets = {spin: sum(multiplets[before] for before in sources[spin]) for spin in sorted(sources)}
        coupled = {}
        for ket, bra, spin in product(multiplets, multiplets, range(left + 1)):
            if has_tensor(ket, bra, spin):
                shape = multiplets[ket], multiplets[bra], endings(left, spin), *components.shape[1:]
                coupled[ket, bra, spin] = np.zeros(shape, components.dtype)
        for (ket, bra, spin), values in terms.items():
            onward = product(steps.branches(site, spin), (ket - 1, ket + 1), (bra - 1, bra + 1))
            for (a, new_spin, rest), new_ket, new_bra in onward:
                if (tensor := (new_ket, new_bra, new_spin)) in coupled:
                    factor = number(*coefficient(steps, a, (ket, bra, spin), tensor))
                    coupled[tensor][sources[new_ket][ket], sources[new_bra][bra]] += values[:, :, rest] * factor
        terms = coupled
    return [Sector(spin + 1, terms[spin, spin, 0][:, :, 0]) for spin in multiplets]
