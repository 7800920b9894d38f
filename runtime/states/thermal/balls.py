"""ω at a finite temperature, from a solution of the integral equations. `lanes` has the formula."""

from collections.abc import Callable, Sequence

from flint import acb, acb_mat, arb_mat

from heisenrho.runtime.numbers.balls import Exact
from heisenrho.runtime.states.forms import StateOmega
from heisenrho.runtime.states.thermal.contour import HALF_WIDTH
from heisenrho.runtime.states.thermal.equations import Correction
from heisenrho.runtime.states.thermal.lanes import thermal_lanes


def thermal_omega(ground: StateOmega, correction: Correction) -> StateOmega:
    """`ground` is the series that the temperature corrects."""
    assert ground.series and ground.lanes
    series = ground.series
    signs, orders = correction.signs.tolist(), range(correction.coefficients.shape[1])

    def of_point(exact: Sequence[Exact]) -> Callable[[int, int], acb]:
        lam = [value.ball() for value in exact]
        chebyshev = acb_mat([[(value / acb(0, HALF_WIDTH)).chebyshev_t(k) for value in lam] for k in orders])
        functions = (acb_mat(arb_mat(correction.coefficients.tolist())) * chebyshev).tolist()

        def omega(i: int, j: int) -> acb:
            x = lam[i] - lam[j]
            return series(x) - (1 - x * x) * sum(sign * f[i] * f[j] for sign, f in zip(signs, functions))

        return omega

    return StateOmega(lambda delta, bits: of_point, thermal_lanes(ground.lanes, HALF_WIDTH, *correction))
