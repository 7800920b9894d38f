"""`Residues`: lanes of integers modulo a prime, in which a circuit runs exactly.

A residue is a float64 integer of either sign, below the prime in size. A fused multiply-add recovers
the low half of a product, so that primes can have 50 bits.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from llvmlite import binding, ir
from numba.extending import register_model

from heisenrho.runtime.numbers.arithmetic import Float64, LaneArithmetic, Parts, Real, call_llvm, filled, spread
from heisenrho.runtime.numbers.lanes import Lanes, LanesModel

PRIME_BITS = 50

_SYMBOL = "heisenrho.modulus"
_modulus, _lock = np.ones(2), threading.Lock()  # the prime and its reciprocal
binding.add_symbol(_SYMBOL, _modulus.ctypes.data)


@contextmanager
def modulo(prime: int) -> Iterator[None]:
    """Compiled code reads the prime from one place, so callers with different primes take turns."""
    assert prime < 2**PRIME_BITS
    with _lock:
        _modulus[:] = prime, 1 / prime
        yield


class Modular(Float64):
    """Results stay below 0.7 of the prime in size, which keeps every step exact."""

    def __init__(self, builder: ir.IRBuilder, vector: ir.VectorType) -> None:
        super().__init__(builder)
        pair = builder.module.globals.get(_SYMBOL) or ir.GlobalVariable(
            builder.module, ir.ArrayType(ir.DoubleType(), 2), _SYMBOL
        )
        pair.global_constant = True  # during a call, so that loops keep it in registers
        self._scalar_prime, inverse = (builder.extract_value(builder.load(pair), k) for k in range(2))
        self._prime, self._inverse = (spread(builder, vector, value) for value in (self._scalar_prime, inverse))

    def _less_multiple(self, value: ir.Value, estimate: ir.Value) -> ir.Value:
        """`value`, less the multiple of the prime that is nearest to `estimate`."""
        quotient = call_llvm(self.builder, "rint", self.builder.fmul(estimate, self._inverse))
        return self.fma(self.builder.fneg(quotient), self._prime, value)

    def settle(self, a: Real) -> Real:
        return (self._less_multiple(a[0], a[0]),)

    def add(self, a: Real, b: Real) -> Real:
        return self.settle(super().add(a, b))

    def multiply(self, a: Real, b: Real) -> Real:
        high = self.builder.fmul(a[0], b[0])
        return (self.builder.fadd(self._less_multiple(high, high), self.fma(a[0], b[0], self.builder.fneg(high))),)

    def add_product(self, total: Real, a: Real, b: Real) -> Real:
        builder = self.builder
        high = builder.fmul(a[0], b[0])
        low = builder.fadd(self.fma(a[0], b[0], builder.fneg(high)), total[0])
        return (builder.fadd(self._less_multiple(high, builder.fadd(high, total[0])), low),)

    def reciprocal(self, a: Real) -> Real:
        return (self.builder.call(_inversion(self.builder.module, a[0].type), a),)

    def power_less_two(self, base: ir.Value) -> ir.Value:
        """base^(prime − 2), by repeated squaring."""
        builder, word = self.builder, ir.IntType(64)
        exponent, result = builder.sub(builder.fptosi(self._scalar_prime, word), word(2)), filled(base.type, 1.0)
        for bit in range(PRIME_BITS):
            is_set = builder.trunc(builder.lshr(exponent, word(bit)), ir.IntType(1))
            result = builder.select(is_set, self.multiply((result,), (base,))[0], result)
            (base,) = self.multiply((base,), (base,))
        return result


def _inversion(module: ir.Module, vector: ir.VectorType) -> ir.Function:
    """The reciprocal by Fermat's little theorem, as a function of its own: it is long, and seldom called."""
    name = f"heisenrho.invert.{vector.count}"
    if name not in module.globals:
        function = ir.Function(module, ir.FunctionType(vector, [vector]), name)
        function.linkage = "linkonce_odr"
        function.attributes.add("noinline")
        builder = ir.IRBuilder(function.append_basic_block())
        builder.ret(Modular(builder, vector).power_less_two(function.args[0]))
    return module.globals[name]


class Residues(Lanes):
    """Weights must be handed over as residues."""

    description = "modular arithmetic"

    def __init__(self, width: int) -> None:
        super().__init__(width, 1, 1)

    def arithmetic(self, builder: ir.IRBuilder) -> LaneArithmetic:
        return LaneArithmetic(Modular(builder, self.vector))

    def of_scalar(self, builder: ir.IRBuilder, limbs: Real, is_weight: bool) -> Parts:
        return (limbs if is_weight else Modular(builder, self.vector).settle(limbs),)


register_model(Residues)(LanesModel)
