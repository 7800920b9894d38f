"""The Bethe states of a finite ring, as users hold them."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from heisenrho.runtime.states.edges import NEAR_ZERO, on_edges
from heisenrho.runtime.support.arguments import LAST_SITE, as_numbers, whole_number
from heisenrho.states.base import State
from heisenrho.states.parameters import is_any, paired_by_name, real_number, real_numbers
from heisenrho.states.ring_rows import RingRows

LONGEST, MOST_GIVEN_ROOTS, LARGEST_TWIST = LAST_SITE, 512, 1000


def _finite_list(values: Any, name: str, kinds: str, rule: str) -> np.ndarray:
    array = as_numbers(values, name)
    if array.ndim != 1 or array.dtype.kind not in kinds or not np.isfinite(array).all():
        raise ValueError(f"{name} must be a list of finite {rule}")
    return array.astype(complex if "c" in kinds else float)


def _sites(length: Any, theta: Any) -> tuple[int, tuple[float | Fraction, ...] | None]:
    """The length, and the exact rapidities if there are any."""
    if theta is not None:
        count = len(_finite_list(theta, "theta", "biuf", "real numbers; the ring's λ are i times them"))
        if length is not None and length != count:
            raise ValueError(f"length = {length} disagrees with theta, which has {count} entries")
        length = count
    if (length := whole_number(length, "a ring's length", 2)) > LONGEST:
        raise ValueError(f"a ring's length can be at most {LONGEST}, not {length}")
    return length, None if theta is None else tuple(real_number(value, "theta") for value in np.array(theta, object))


def _level(length: int, down: Any, numbers: Any, roots: Any) -> tuple[int, str, tuple[complex, ...]]:
    """The number of spins down; and the argument that picks an excited state, if any, with its values."""
    if numbers is not None and roots is not None:
        raise ValueError("pass either numbers or roots, not both: each fixes the state")
    name, values = "", np.zeros(0)
    if numbers is not None:
        name, values = "numbers", np.sort(_finite_list(numbers, "numbers", "iuf", "real numbers"))
    elif roots is not None:
        name, values = "roots", _finite_list(roots, "roots", "iufc", "numbers")
    default = len(values) if name else length // 2
    if (down := default if down is None else whole_number(down, "down", 0)) > length:
        raise ValueError(f"down can be at most the ring's length, {length}, not {down}")
    if name and down != default:
        raise ValueError(f"down = {down} disagrees with {name}, which has {default} entries")
    if name and default > (most := min(length // 2, MOST_GIVEN_ROOTS if roots is not None else LONGEST)):
        raise ValueError(f"{name} can have at most {most} entries on {length} sites, not {default}")
    if np.abs(values).max(initial=0) > 1e6:
        raise ValueError(f"{name} must be at most 1e6 in size")
    return down, name, tuple(values.tolist())


class Ring(State):
    """An eigenstate of a finite ring: by default, the lowest with half of the spins down.

    Where the lowest level is a pair with opposite momenta, the state is their even mixture, and `is_mixture` is true.
    That is so for an odd length without a twist, and for an even one with the twist π.

    With this state, `lam` defaults to i·theta[:n], and sites count round the ring. Any `lam` must be i times
    consecutive thetas: an impurity belongs in `theta`.

    Args:
        length: The number of sites, up to 4,096.
        theta: A real rapidity for each site. The default is all 0.
        delta: The anisotropy, as for `Ground`. It may be an array.
        down: The number of spins that are down. The default is length // 2.
        twist: Φ, such that the bond (L, 1) has (exp(iΦ) S+_L S−_1 + h.c.)/2. It may be an array.
        numbers: The Bethe numbers of a state with real rapidities, in the place of the lowest.
        roots: Or the rough rapidities u of any regular Bethe state, which are refined.
        continuation: Whether to take any `lam`. That continues ρ analytically, and does not alter the ring.

    Examples:
        >>> impurity = hr.Ring(theta=[0, 0.7, 0, 0, 0, 0])
        >>> print(f"{hr.expect('z1 z2', state=impurity).real:.4f}")
        -0.1375
        >>> print(f"{hr.Ring(6, down=1).energy:.4f}")
        -0.5000
    """

    length: int
    theta: np.ndarray
    delta: Any
    down: int
    twist: Any
    _rows: RingRows

    def __init__(
        self,
        length: int | None = None,
        *,
        theta: ArrayLike | None = None,
        delta: ArrayLike | Fraction = 1,
        down: int | None = None,
        twist: ArrayLike | Fraction = 0,
        numbers: ArrayLike | None = None,
        roots: ArrayLike | None = None,
        continuation: bool = False,
    ) -> None:
        (anisotropy, flux), dims = paired_by_name(delta, twist)
        anisotropy = on_edges(real_numbers(anisotropy, "delta"), (100,))
        flux = on_edges(real_numbers(flux, "twist"), (0,), NEAR_ZERO)
        if is_any(abs(flux) > LARGEST_TWIST):
            raise ValueError(f"twist must be at most {LARGEST_TWIST} in size; it has the period 2π")
        if not isinstance(continuation, bool | np.bool_):
            raise ValueError(f"continuation must be True or False, not {continuation!r:.40}")
        length, exact_theta = _sites(length, theta)
        down, chosen_by, values = _level(length, down, numbers, roots)
        rows = RingRows(anisotropy, flux, length, down, exact_theta, chosen_by, values, bool(continuation), dims=dims)
        floats = np.broadcast_to(np.array(exact_theta or 0, float), length)
        super().__init__(rows, length=length, theta=floats, delta=anisotropy, down=down, twist=flux)

    @property
    def is_mixture(self) -> bool:
        """Whether it is the even mixture of a pair. `roots` and `momentum` are then those of one of the two."""
        return len(self._rows.level().roots) == 2

    @property
    def roots(self) -> np.ndarray:
        """The rapidities u of its magnons: the spins that are down, or if those are more than half, the others."""
        return self._rows.level().roots[0].rapidities()

    @property
    def energy(self) -> float:
        """The total, LΔ/4 + Σ (cos p − Δ), where p is the momentum of a magnon."""
        return self._rows.energy()

    @property
    def momentum(self) -> float:
        """Σ p, from 0 to 2π. Without a twist, moving all spins one site on multiplies the wave function by exp(iΣp)."""
        return (math.fsum(np.angle(self._rows.waves("momentum"))) + 1e-12) % math.tau - 1e-12
