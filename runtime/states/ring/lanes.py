"""ω of a ring with rapidities θ and Bethe roots u, in lanes of two or three limbs.

With β_k = i u_k − 1/2, z_k = β_k − p, x = p − q and the Gaudin matrix G,

    a(p)   = ∏_j (p − iθ_j)/(p − iθ_j + 1) · ∏_k (z_k − 1)/(z_k + 1),
    f_k(p) = (a(p)/(z_k − 1) − 1/(z_k + 1)) / (z_k (1 + a(p))),
    ω(p, q) = 1/2 − (1 − x²) f(p)·G⁻¹f(q) + (a(p)(1 − x) − a(q)(1 + x)) / (x (1 + a(p))(1 + a(q))).

At p = iθ_j, a vanishes. Elsewhere on the imaginary axis ω is complex, so rings use complex arithmetic.
"""

import numpy as np

from heisenrho.runtime.jit.kernels import kernel
from heisenrho.runtime.jit.records import Record
from heisenrho.runtime.numbers.cells import Cells, one_of
from heisenrho.runtime.numbers.constants import record_at, weights_at
from heisenrho.runtime.numbers.kinds import COMPLEX
from heisenrho.runtime.numbers.lanes import Number, add_product, settle, times_i
from heisenrho.runtime.states.forms import ON_AXIS, LaneKernels, LaneOmega

# The poles of ρ are zeros of the transfer matrix's eigenvalue, none of which is nearer to the imaginary axis.
STRIP = 0.5
_TABLES = np.dtype([("centre", "f8"), *((name, "i8") for name in ("count", "theta", "roots", "inverse"))])
_tables_at = record_at(_TABLES)


@kernel
def _prepare(address: int, lam: Number, shift: Number, own: Cells) -> None:
    """own = a, 1/(1 + a), then f, then G⁻¹f."""
    tables, one = _tables_at(address), one_of(own)
    count, theta, roots = tables.count, weights_at(tables.theta), weights_at(tables.roots)
    p, a, f, solved = settle((lam - times_i(one * tables.centre)) + shift), one, own[2:], own[2 + count :]
    for j in range(2 * count):
        gap = p - times_i(one * theta[j])
        a = settle(a * gap / (gap + 1))
    for k in range(count):
        z = times_i(one * roots[k]) - 0.5 - p
        below, above = 1 / (z * (z - 1)), 1 / (z * (z + 1))
        f[k], solved[k], a = below, above, settle(a * (z * (z - 1)) * above)
    own[0], own[1] = a, 1 / (1 + a)
    for k in range(count):
        f[k] = (a * f[k] - solved[k]) * own[1]
    for k in range(count):
        total, row = one * 0, weights_at(tables.inverse + 16 * k * count)
        for other in range(count):
            total = add_product(total, row[other], f[other])
        solved[k] = total


@kernel
def _omega(address: int, x: Number, first: Cells, second: Cells) -> tuple[Number, Number]:
    count, total = _tables_at(address).count, x * 0
    size = abs(total)
    for k in range(2, 2 + count):
        total = add_product(total, first[k], second[count + k])
        size = size + abs(first[k]) * abs(second[count + k])
    weight = first[1] * second[1]
    value = 0.5 - (1 - x * x) * total + (first[0] * (1 - x) - second[0] * (1 + x)) * weight / x
    # Each a is a product of 3·count factors, whose errors add at random.
    counting = (abs(first[0]) + abs(second[0])) * abs(weight) * (1 + 1 / abs(x))
    return value, 1 + (4 + count**0.5) * ((1 + abs(x * x)) * size + counting)


KERNELS = (LaneKernels("a ring", COMPLEX, _prepare, _omega),)


def ring_lanes(centre: float, theta: np.ndarray, roots: np.ndarray, inverse: np.ndarray) -> LaneOmega:
    """The arrays hold (high, low) pairs; θ and the roots are measured from `centre`."""
    tables = Record(_TABLES, centre=centre, count=len(roots), theta=theta, roots=roots, inverse=inverse)
    return LaneOmega(tables, KERNELS, site_cells=2 + 2 * len(roots), domain=ON_AXIS, strip=STRIP)
