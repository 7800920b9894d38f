"""The roots of the state that was asked for: the lowest of a sector, that with given Bethe numbers, or rough roots.

Each has at most half as many roots as the ring has sites. Roots that lead to no solution raise `Unsolved`.
"""

import cmath
import math
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np

from heisenrho.runtime.numbers.balls import working_precision
from heisenrho.runtime.states.anisotropic.delta import eta_size
from heisenrho.runtime.states.bethe.equations import Counting, Equations
from heisenrho.runtime.states.bethe.roots import FIRST_BITS, as_balls, follow_roots
from heisenrho.runtime.states.ring.any_roots import AnyRoots
from heisenrho.runtime.states.ring.lattice import Lattice
from heisenrho.runtime.states.ring.lowest import Roots, lowest
from heisenrho.runtime.states.ring.real_roots import RealRoots
from heisenrho.runtime.support.status import Unsolved

# With a smaller diagonal of G a real root counts as near infinity; with one below the second, as infinite.
LEAST_SLOPE, NO_SLOPE = 0.05, 1e-9
# Two roots are the same within the first distance. Rough roots may move by the second, times 1 + |u|.
SAME, FAR = 1e-9, 0.1


def _distances(lattice: Lattice, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Between each two rapidities, modulo their period."""
    period, gaps = math.pi / eta_size(lattice.delta) * (1 if lattice.delta > 1 else 1j), first[:, None] - second
    return np.abs(gaps - period * np.round((gaps / period).real))


def _gaps(lattice: Lattice, u: np.ndarray) -> np.ndarray:
    return (_distances(lattice, u, u) + np.diag(np.full(len(u), np.inf))).min(axis=1, initial=np.inf)


@np.errstate(all="ignore")
def _from_rapidities(lattice: Lattice, u: np.ndarray) -> AnyRoots:
    """Strings are first closed, by the least move. The phase of an open one could point to a neighbouring state."""
    with working_precision(FIRST_BITS):
        x, equations = lattice.tangents(u), lattice.equations(lattice.delta)
        counting = Counting(equations.in_floats(), x.astype(complex)).linked()
        slopes, gaps = (each[list(counting.links)] for each in (counting.jacobian(), counting.residuals()))
        if counting.links and np.isfinite(slopes).all():
            x -= as_balls(np.linalg.lstsq(slopes, gaps)[0])
    return AnyRoots(lattice, x)


def with_numbers(lattice: Lattice, numbers: np.ndarray) -> Roots:
    """They ascend."""
    whole = (lattice.length - len(numbers)) % 2 == 1
    if len(odd := numbers[(numbers + (0 if whole else 0.5)) % 1 != 0]):
        kind = "whole numbers" if whole else "whole numbers plus 1/2"
        raise ValueError(
            f"{len(numbers)} Bethe numbers on {lattice.length} sites must be {kind}; {odd[0]} has the wrong parity"
        )
    if len(twice := numbers[1:][np.diff(numbers) == 0]):
        raise ValueError(f"the Bethe number {twice[0]} repeats; they must be distinct")
    if not len(numbers):
        return lowest(lattice, 0)[0]
    with suppress(Unsolved):
        roots = RealRoots(lattice, numbers)
        if roots.least_slope > NO_SLOPE and _gaps(lattice, roots.rough).min() * max(1, eta_size(lattice.delta)) > 1e-6:
            roots.refined(64)  # which fails for what only rounds to a solution
            is_far = lattice.delta < 1 and roots.least_slope < LEAST_SLOPE
            return _from_rapidities(lattice, roots.rough) if is_far else roots
    raise Unsolved(
        f"the Bethe numbers {numbers.tolist()!s:.200} have no solution with distinct, finite and real rapidities; "
        "a state with complex ones takes roots="
    )


def _has_singular_pair(lattice: Lattice, u: np.ndarray, within: float) -> bool:
    above, below = (_distances(lattice, u, lattice.theta + height).min(axis=0) for height in (0.5j, -0.5j))
    return bool((np.maximum(above, below) < within).any())


def _refined(lattice: Lattice, rough: np.ndarray) -> tuple[AnyRoots, float]:
    """With the largest move. The rough rapidities are measured from the centre."""
    singular = "these roots form a singular pair θ ± i/2, at which the Bethe vector is 0/0; a small twist lifts that"
    if _gaps(lattice, rough).min() < SAME:
        raise ValueError("two of these roots coincide; a Bethe state has distinct ones")
    if _has_singular_pair(lattice, rough, SAME):
        raise ValueError(singular)
    try:
        roots = _from_rapidities(lattice, rough)
    except Unsolved:
        lost = "these roots are not near a regular solution of the Bethe equations: they move far, or do not settle"
        raise Unsolved(singular if _has_singular_pair(lattice, rough, FAR) else lost) from None
    found = roots.rapidities() - lattice.centre
    if _has_singular_pair(lattice, found, SAME):
        raise ValueError(singular)
    if not _gaps(lattice, found).min() > SAME:
        raise ValueError("two of these roots coincide once they are refined; a Bethe state has distinct ones")
    moves = _distances(lattice, found, rough).diagonal()
    if not (is_near := moves < np.minimum(FAR * (1 + np.abs(rough)), _gaps(lattice, rough) / 2)).all():
        k = is_near.argmin()
        given, moved = (each[k] + lattice.centre for each in (rough, found))
        raise Unsolved(f"the root {given:.6g} moves far when it is refined, to {moved:.6g}; give better roots")
    return roots, moves.max()


def _grown(lattice: Lattice, rough: np.ndarray) -> tuple[AnyRoots, float]:
    """From the rough roots of the homogeneous ring, as the θ grow."""
    plain, move = _refined(replace(lattice, site_theta=(0,) * lattice.length), rough)
    with working_precision(FIRST_BITS):
        equations = lattice.equations(lattice.delta).in_floats()
    eta = cmath.acosh(complex(lattice.delta)) if abs(lattice.delta - 1) > Fraction(1, 10**20) else 1e-10

    def way(share: float) -> Equations:
        return equations._replace(sources=np.tanh(1j * eta * share * lattice.theta) / cmath.sinh(eta))

    return AnyRoots(lattice, as_balls(follow_roots(way, plain.tangents.astype(complex)))), move


def near(lattice: Lattice, rough: np.ndarray) -> Roots:
    """With θ, they may be roots of this ring or of the homogeneous one. Whichever they are nearer to is meant."""
    if not len(rough):
        return lowest(lattice, 0)[0]
    found: list[tuple[AnyRoots, float]] = []
    if lattice.theta.any() or lattice.centre:
        with suppress(ValueError):
            found.append(_grown(lattice, rough))
    with suppress(*[ValueError] * len(found)):
        found.append(_refined(lattice, rough - lattice.centre))
    return min(found, key=lambda each: each[1])[0]
