"""One-line notices for input that is valid, but is often not what was meant."""

import re
from collections.abc import Iterable

from heisenrho.runtime.support.status import InputWarning, warn


def warn_of_continuation(subject: str) -> None:
    warn(
        InputWarning(
            f"{subject} leaves the ring's own rapidities, so the result is an analytic continuation and the ring is "
            "unchanged; for a ring with an impurity, give its rapidities with --theta and leave out --lam"
        )
    )


def warn_of_mixture() -> None:
    warn(InputWarning("the lowest level of this ring is a pair with opposite momenta; this is their even mixture"))


def warn_of_real_lam() -> None:
    warn(
        InputWarning(
            "--lam is real, so the result is an analytic continuation and not a physical state; "
            "an impurity has an imaginary λ, as in 0.3i or i*t"
        )
    )


def warn_of_single_sites(observables: Iterable[str]) -> None:
    for text in observables:
        if found := re.match(r"\s*entropy\s*\(\s*([2-9]|1\d)\s*(?:\)|,\s*(?:[a-z]|\)))", text):
            site = found[1]
            warn(
                InputWarning(f"entropy({site}) is that of site {site} alone; sites 1 to {site} have entropy(n={site})")
            )
