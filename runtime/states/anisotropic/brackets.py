"""The bracket [x] = sinh ηx / sinh η on balls."""

from fractions import Fraction

from flint import acb, arb, fmpq


class Brackets:
    """For one Δ, at flint's working precision. σ is Δ² − 1, and g is 2(Δ + 1). From −1 down, Δ = −cosh η."""

    def __init__(self, delta: Fraction) -> None:
        exact = fmpq(delta.numerator, delta.denominator)
        self.delta, self.sigma, self.g = arb(exact), arb(exact * exact - 1), arb(2 * (exact + 1))
        size = abs(self.sigma).sqrt()
        self.sinh_eta = acb(size) if abs(delta) >= 1 else acb(0, size)
        self.eta = acb(size.asinh()) if abs(delta) >= 1 else acb(0, arb.atan2(size, self.delta))

    def __call__(self, x: acb) -> tuple[acb, acb]:
        """[x] and cosh ηx."""
        if self.sigma.is_zero():
            return x, acb(1)
        sinh, cosh = (self.eta * x).sinh_cosh()
        return sinh / self.sinh_eta, cosh

    def on_axis(self, t: arb) -> tuple[arb, arb]:
        """S(t) = [it]/i and C(t) = cos ηt, which are real."""
        sinh, cosh = self(acb(0, t))
        return sinh.imag, cosh.real

    def tangent(self, z: acb) -> acb:
        """[z]/cosh ηz, as an exact number."""
        sinh, cosh = self(z)
        return (sinh / cosh).mid()

    def with_r_matrix_terms(self, x: acb, psi: acb, psi_prime: acb) -> tuple[acb, acb]:
        """ω and ω′, from the functions ψ and ψ′ of docs/method.md. Those have no poles at x = ±1."""
        sinh, cosh = self(x)
        pole = 1 / (2 * (1 - sinh * sinh))
        return psi - self.delta * pole, psi_prime + sinh * cosh * pole
