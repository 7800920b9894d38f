"""Operators on the auxiliary space of the XXZ chain, whose dimension is formal.

An operator that raises S_z by `weight` is a power of S+ or of S−, times a function of S_z. That function is taken
halfway between the two values of S_z, so that flipping the spin only changes the signs of the weight and of S_z.
"""

from collections import defaultdict
from typing import NamedTuple

from heisenrho.generator.algebra.brackets import Exponentials, Exponents, hyperbolic


class Wave(NamedTuple):
    """The function [m S_z] if `is_odd`, and otherwise cosh(mη S_z). These are the basis."""

    m: int = 0
    is_odd: bool = False

    @property
    def function(self) -> Exponentials:
        return hyperbolic(Exponents(spin=2 * self.m), self.is_odd)


class Ladder(NamedTuple):
    weight: int
    function: Exponentials

    def times_function(self, function: Exponentials, from_left: bool) -> "Ladder":
        return Ladder(self.weight, self.function * function.with_spin_shifted(self.weight * (1 if from_left else -1)))

    def times_step(self, step: int, from_left: bool, casimir: Exponentials) -> "Ladder":
        """The product with S+ for the step 1, and with S− for −1."""
        side, weight = 1 if from_left else -1, self.weight + step
        function = self.function.with_spin_shifted(-side * step)
        if self.weight * step < 0:
            # There and back between two neighbouring values of S_z gives casimir − [their mean]².
            mean = Wave(1, is_odd=True).function.with_spin_shifted(side * (weight - step))
            function *= casimir + mean * mean * -1
        return Ladder(weight, function)

    def waves(self) -> dict[Wave, Exponentials]:
        """The coefficient of each, by exp(±mη S_z) = cosh(mη S_z) ± sinh η · [m S_z]."""
        terms = defaultdict(list)
        for exponents, c in self.function.terms:
            m, rest = abs(exponents.spin) // 2, exponents._replace(spin=0)
            terms[Wave(m)].append((rest, c))
            if m:
                terms[Wave(m, is_odd=True)].append((rest._replace(sinh=rest.sinh + 1), c if exponents.spin > 0 else -c))
        return {wave: total for wave, each in terms.items() if (total := Exponentials.of(each))}
