"""The measures of entanglement between two parts. Each formula serves floats and balls alike."""

from typing import Any, Protocol

from heisenrho._requests.sites import Sites, two_parts
from heisenrho.runtime.symmetry.discord import discord as discord_in_nats
from heisenrho.runtime.symmetry.operator_basis import OperatorBasis, RealFunctions


class Rho(Protocol):
    """Of a window of sites. A spectrum lists how often each eigenvalue occurs, and its value at each point."""

    functions: RealFunctions
    pair_basis: OperatorBasis
    bits: int  # of its numbers
    one: Any

    def spectrum(self, part: Sites) -> list[tuple[int, Any]]:
        """It refuses a ρ that is not positive."""

    def transposed_spectrum(self, first: Sites, second: Sites) -> list[tuple[int, Any]]:
        """Of both parts, with the first transposed."""

    def components(self, pair: Sites) -> Any: ...

    def moduli(self, pair: Sites) -> Any:
        """Of the six entries of two sites that conserve S_z, row by row."""


def negativity(rho: Rho, first: Sites, second: Sites) -> Any:
    rho.spectrum(first + second)
    return sum(repeats * rho.functions.larger(-p, 0) for repeats, p in rho.transposed_spectrum(first, second))


def concurrence(rho: Rho, first: Sites, second: Sites) -> Any:
    weights = [p for _, p in rho.spectrum(first + second)]
    return rho.pair_basis.concurrence(rho.components(first + second), weights, rho.functions)


def entanglement_of_formation(rho: Rho, first: Sites, second: Sites) -> Any:
    """Wootters' formula: the entropy of the chances (1 ± √(1 − C²))/2, in bits."""
    size, term = concurrence(rho, first, second), rho.functions.entropy_term
    smaller = size * size / (2 + 2 * rho.functions.root(1 - size * size))
    return (term(smaller) + term(1 - smaller)) / (2 * term(rho.one / 2)) + 0


def discord(rho: Rho, first: Sites, second: Sites) -> Any:
    rho.spectrum(first + second)
    moduli, one_bit = rho.moduli(first + second), 2 * rho.functions.entropy_term(rho.one / 2)
    return discord_in_nats(moduli[[0, 1, 4, 5]], moduli[2], rho.bits, rho.one, rho.functions) / one_bit


FORMULAS = {formula.__name__: formula for formula in (negativity, concurrence, entanglement_of_formation, discord)}


def parts_of(name: str, a: Any, b: Any) -> tuple[Sites, Sites]:
    """For the measure of this name. All but the negativity are between single sites."""
    first, second = two_parts(a, b)
    if name != "negativity" and len(first + second) != 2:
        raise ValueError(f"{name} is between two single sites, not {list(first)} and {list(second)}")
    return first, second
