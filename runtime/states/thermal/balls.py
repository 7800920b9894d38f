"""ω at a finite temperature, from a solution of the integral equations. `lanes` has the formula."""

from collections.abc import Callable, Sequence

from flint import acb, acb_mat, arb_mat

from heisenrho.runtime.states.forms import GroundOmega, PairOmega
from heisenrho.runtime.states.thermal.contour import HALF_WIDTH
from heisenrho.runtime.states.thermal.equations import Correction
from heisenrho.runtime.states.thermal.lanes import thermal_lanes


def thermal_omega(ground: GroundOmega, correction: Correction) -> PairOmega:
    signs, orders = correction.signs.tolist(), range(correction.coefficients.shape[1])

    def of_point(lam: Sequence[acb]) -> Callable[[int, int], acb]:
        chebyshev = acb_mat([[(value / acb(0, HALF_WIDTH)).chebyshev_t(k) for value in lam] for k in orders])
        functions = (acb_mat(arb_mat(correction.coefficients.tolist())) * chebyshev).tolist()

        def omega(i: int, j: int) -> acb:
            x = lam[i] - lam[j]
            return ground.on_ball(x) - (1 - x * x) * sum(sign * f[i] * f[j] for sign, f in zip(signs, functions))

        return omega

    return PairOmega(lambda bits: of_point, thermal_lanes(ground, HALF_WIDTH, *correction))
