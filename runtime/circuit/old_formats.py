"""What modules of the formats 1 and 2 left unsaid. Later formats say it themselves."""

import math
from fractions import Fraction
from itertools import combinations
from typing import Any

_SERIES = ("acceleration", "asymptotic", "imaginary_numerator", "imaginary_denominator")
# An XXZ circuit of format 2 multiplies two sums that it has not settled. Where the λ are far apart, that rounds up to
# some thousand times as much as its running errors say.
UNSETTLED_SAFETY = 2.0**22


def upgraded(data: dict[str, Any]) -> dict[str, Any]:
    """The JSON of a module of any format, as the newest has it."""
    if data["format"] >= 3:
        return data
    data = _as_format_2(data) if data["format"] == 1 else data
    if "delta" not in data["omega"]:
        return {"family": "rho", **data}
    safety = dict.fromkeys(("ground_safety", "any_state_safety"), UNSETTLED_SAFETY)
    return {"family": "xxz", **data, "calibration": data["calibration"] | safety}


def _as_format_2(data: dict[str, Any]) -> dict[str, Any]:
    omega, safety = data["omega"], data.get("safety", {})
    by_limbs = {2: omega} | ({3: omega["wide"]} if "wide" in omega else {})
    return {
        "basis": data["basis"],
        "couplings": data["couplings"],
        "omega": {
            "constant": omega["at_one"],
            "scale": omega["scale"],
            "root": 1,
            "series": {limbs: {name: series[name] for name in _SERIES} for limbs, series in by_limbs.items()},
        },
        "singularities": {"first_pole": 2, "r_matrix_pole": "1"},
        "wiring": {
            "steps": data.get("wiring", []),
            "schedule": data.get("schedule", []),
            "tables": data.get("distinct_tables", {}),
        },
        "calibration": {
            "terms": _Predictor(len(data["basis"][0])).terms,
            # Where no factor was measured, only balls are safe.
            "ground_safety": safety.get("ground", math.inf),
            "any_state_safety": safety.get("any", math.inf),
        },
        "homogeneous": data.get("homogeneous"),
        "origin": None,
        "observables": data.get("observables", {}),
    }


def ball_omega(constant: Fraction, scale: Fraction, x: Any) -> Any:
    """The ω of format 1 on a complex ball, by β(z) = Σ_{k≥0} (−1)^k/(z + k) = (ψ((z + 1)/2) − ψ(z/2))/2."""
    betas = sum(((z + 1) / 2).digamma() - (z / 2).digamma() for z in (2 + x, 2 - x)) / 2
    series = (1 - x * x) * betas * scale.numerator / scale.denominator
    return (series * constant.denominator + constant.numerator) / constant.denominator


class _Predictor:
    """The order of pairs against which the modules of format 1 were calibrated."""

    def __init__(self, sites: int) -> None:
        self._number = {frozenset(pair): k for k, pair in enumerate(combinations(range(sites), 2))}
        self._sums: dict[tuple[tuple[int, ...], int], int] = {}
        self.terms: list[list[Any]] = []
        self._partial_sum(tuple(range(sites)), sites - 1)

    def _partial_sum(self, sites: tuple[int, ...], paired: int) -> int:
        """Over the pairs that hold the final site or lie among the first `paired`."""
        final = len(sites) - 1
        if final > 0 and (sites, paired) not in self._sums:
            pairs = [*combinations(range(paired), 2), *((first, final) for first in range(final))]
            terms = [self._term(sites, first, last) for first, last in pairs]
            self._sums[sites, paired] = len(self._sums) + 1
            self.terms += [[len(self._sums), *term] for term in terms]
        return self._sums.get((sites, paired), 0)

    def _term(self, sites: tuple[int, ...], first: int, last: int) -> list[Any]:
        pair = sites[first], sites[last]
        others = tuple(p for p in sites if p not in pair)
        rest = 0 if last == len(sites) - 1 else self._partial_sum(others, last - 1)
        threaded = [self._number[frozenset((site, p))] for p in others for site in pair]
        crossed = [self._number[frozenset((site, p))] for site in pair for p in sites if p < site]
        return [rest, self._number[frozenset(pair)], threaded, crossed]
