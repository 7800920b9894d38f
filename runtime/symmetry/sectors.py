"""Reduced density matrices in sectors, which are Hermitian blocks, straight from their components.

The first axis of the input runs over components or entries. Further axes are carried along, so
that an identity matrix gives each entry's weights, and balls give one point's values.
"""

from collections.abc import Callable
from fractions import Fraction
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from heisenrho.runtime.symmetry.basis import Basis, endings
from heisenrho.runtime.symmetry.operator_basis import OperatorBasis
from heisenrho.runtime.symmetry.recoupling import coefficient, has_tensor


class Sector(NamedTuple):
    repeats: int  # how often each eigenvalue occurs
    matrix: np.ndarray


def _sources(multiplets: dict[int, int]) -> dict[int, dict[int, slice]]:
    """For each doubled spin with one site more: the places, among its multiplets, of those from each old spin."""
    sources: dict[int, dict[int, slice]] = {}
    for before, after in ((spin, spin + step) for spin in multiplets for step in (-1, 1) if spin + step >= 0):
        start = sum(multiplets[other] for other in sources.setdefault(after, {}))
        sources[after][before] = slice(start, start + multiplets[before])
    return sources


def spin_sectors(basis: Basis, components: np.ndarray, number: Callable[[Fraction, int], Any]) -> list[Sector]:
    """A sector for each total spin, from the lowest. `number(r, m)` is r·√m in the components' arithmetic.

    After p sites, each tensor (ket spin, bra spin, operator spin) has an array over (the ket's multiplet,
    the bra's, the rest of the path). Together they always hold Catalan(n) numbers.
    """
    multiplets, terms = {0: 1}, {(0, 0, 0): components[None, None]}
    for site in range(basis.sites):
        sources, left = _sources(multiplets), basis.sites - site - 1
        multiplets = {spin: sum(multiplets[before] for before in sources[spin]) for spin in sorted(sources)}
        coupled = {}
        for ket, bra, spin in product(multiplets, multiplets, range(left + 1)):
            if has_tensor(ket, bra, spin):
                shape = multiplets[ket], multiplets[bra], endings(left, spin), *components.shape[1:]
                coupled[ket, bra, spin] = np.zeros(shape, components.dtype)
        for (ket, bra, spin), values in terms.items():
            steps = product(basis.branches(site, spin), (ket - 1, ket + 1), (bra - 1, bra + 1))
            for (a, new_spin, rest), new_ket, new_bra in steps:
                if (tensor := (new_ket, new_bra, new_spin)) in coupled:
                    factor = number(*coefficient(basis, a, (ket, bra, spin), tensor))
                    coupled[tensor][sources[new_ket][ket], sources[new_bra][bra]] += values[:, :, rest] * factor
        terms = coupled
    return [Sector(spin + 1, terms[spin, spin, 0][:, :, 0]) for spin in multiplets]


def magnetisation_sectors(basis: OperatorBasis, components: np.ndarray) -> list[Sector]:
    """A sector for each S_z > 0, which −S_z repeats. That of S_z = 0 splits into the even and odd under the flip."""
    rows, columns, entries = basis.matrix_entries(components)
    states, sectors = np.arange(2**basis.sites), []
    places = np.zeros((len(states),) * 2, int)
    places[rows, columns] = range(len(entries))
    for down in range((basis.sites + 1) // 2):
        members = states[np.bitwise_count(states) == down]
        sectors.append(Sector(2, entries[places[np.ix_(members, members)]]))
    if basis.sites % 2 == 0:
        members = states[np.bitwise_count(states) == basis.sites // 2]
        first_up = members[: len(members) // 2]
        plain, flipped = (entries[places[np.ix_(first_up, others)]] for others in (first_up, states[-1] - first_up))
        sectors += [Sector(1, plain + flipped), Sector(1, plain - flipped)]
    return sectors


def symmetry_sectors(
    basis: OperatorBasis, components: np.ndarray, number: Callable[[Fraction, int], Any]
) -> list[Sector]:
    """The smallest that the symmetry of this basis allows."""
    if isinstance(basis, Basis):
        return spin_sectors(basis, components, number)
    return magnetisation_sectors(basis, components)


def transposed_sectors(places: np.ndarray, entries: np.ndarray, first: int, second: int) -> list[Sector]:
    """The partial transpose on the `first` of first + second sites, given ρ's entries at ascending flat places.

    It conserves the difference of the two parts' S_z, and flipping all spins pairs off opposite differences.
    """
    size, low = 2 ** (first + second), 2**second - 1
    states = np.arange(size)
    down_first, down_second = (np.bitwise_count(part).astype(int) for part in (states & ~low, states & low))
    charges = 2 * (down_first - down_second) - first + second
    sectors = []
    for charge in np.unique(charges[charges >= 0]):
        row, column = np.meshgrid(*[states[charges == charge]] * 2, indexing="ij")
        wanted = (column & ~low | row & low) * size + (row & ~low | column & low)
        sectors.append(Sector(2 if charge else 1, entries[np.searchsorted(places, wanted)]))
    return sectors
