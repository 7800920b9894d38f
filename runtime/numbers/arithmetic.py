"""LLVM instructions for real and complex arithmetic on vectors, with one to four limbs.

A real number is a tuple of limbs, whose sum is its value; a number is a tuple of one or two real
parts. Limbs and parts that are left off are zero, and cost nothing.
"""

from functools import reduce
from itertools import pairwise, product

from llvmlite import ir
from numba.core import cgutils

Real = tuple[ir.Value, ...]
Parts = tuple[Real, ...]


def call_llvm(builder: ir.IRBuilder, name: str, *vectors: ir.Value) -> ir.Value:
    """Apply an elementwise LLVM intrinsic, such as fma or sqrt."""
    vector = vectors[0].type
    prototype = ir.FunctionType(vector, [vector] * len(vectors))
    function = cgutils.get_or_insert_function(builder.module, prototype, f"llvm.{name}.v{vector.count}f64")
    return builder.call(function, vectors)


def filled(vector: ir.VectorType, value: float) -> ir.Constant:
    return ir.Constant(vector, [value] * vector.count)


def spread(builder: ir.IRBuilder, vector: ir.VectorType, scalar: ir.Value) -> ir.Value:
    """The vector with this value in every lane."""
    blank, first = ir.Constant(vector, None), ir.Constant(ir.VectorType(ir.IntType(32), vector.count), None)
    return builder.shuffle_vector(builder.insert_element(blank, scalar, ir.IntType(32)(0)), blank, first)


def _hidden_ones(builder: ir.IRBuilder, vector: ir.VectorType) -> ir.Value:
    """LLVM may not assume the value of a constant that is initialised externally, so it keeps the product."""
    if (one := builder.module.globals.get("heisenrho.one")) is None:
        one = ir.GlobalVariable(builder.module, ir.DoubleType(), "heisenrho.one")
        one.linkage, one.global_constant, one.initializer = "internal externally_initialized", True, ir.DoubleType()(1)
    return spread(builder, vector, builder.load(one))


class Float64:
    """Plain floating point: one limb."""

    def __init__(self, builder: ir.IRBuilder) -> None:
        self.builder = builder

    def fma(self, a: ir.Value, b: ir.Value, c: ir.Value) -> ir.Value:
        return call_llvm(self.builder, "fma", a, b, c)

    def add_by_fma(self, a: ir.Value, b: ir.Value) -> ir.Value:
        """a·1 + b. Where adders and multipliers are separate units, sums of limbs keep the adders the busier."""
        return self.fma(a, _hidden_ones(self.builder, a.type), b)

    def two_sum(self, a: ir.Value, b: ir.Value) -> Real:
        """The rounded sum and its error, after Knuth."""
        builder = self.builder
        high = builder.fadd(a, b)
        absorbed = builder.fsub(high, a)
        return high, self.add_by_fma(builder.fsub(a, builder.fsub(high, absorbed)), builder.fsub(b, absorbed))

    def negate(self, a: Real) -> Real:
        return tuple(self.builder.fneg(limb) for limb in a)

    def add(self, a: Real, b: Real) -> Real:
        return (self.builder.fadd(a[0], b[0]),)

    def multiply(self, a: Real, b: Real) -> Real:
        return (self.builder.fmul(a[0], b[0]),)

    def add_product(self, total: Real, a: Real, b: Real) -> Real:
        return (self.fma(a[0], b[0], total[0]),)

    def reciprocal(self, a: Real) -> Real:
        return (self.builder.fdiv(filled(a[0].type, 1.0), a[0]),)

    def settle(self, a: Real) -> Real:
        return a


class DoubleDouble(Float64):
    """Two limbs, about 106 bits.

    Results are not renormalised. After a cancellation the low limb may be large beside the high
    one, but it stays small beside the terms that cancelled, and the error bound is in those terms.
    `settle` restores relative accuracy where that matters.
    """

    def add(self, a: Real, b: Real) -> Real:
        high, error = self.two_sum(a[0], b[0])
        return high, reduce(self.add_by_fma, (*b[1:], *a[1:]), error)

    def multiply(self, a: Real, b: Real) -> Real:
        high = self.builder.fmul(a[0], b[0])
        return high, self._product_less(a, b, high)

    def add_product(self, total: Real, a: Real, b: Real) -> Real:
        # Knuth's two-sum, with one fma for the errors of both the product and its absorption.
        builder = self.builder
        high = builder.fadd(total[0], builder.fmul(a[0], b[0]))
        absorbed = builder.fsub(high, total[0])
        low = builder.fsub(total[0], builder.fsub(high, absorbed))
        return high, reduce(builder.fadd, total[1:], self.add_by_fma(low, self._product_less(a, b, absorbed)))

    def _product_less(self, a: Real, b: Real, estimate: ir.Value) -> ir.Value:
        remainder = self.fma(a[0], b[0], self.builder.fneg(estimate))
        if len(b) > 1:
            remainder = self.fma(a[0], b[1], remainder)
        if len(a) > 1:
            remainder = self.fma(a[1], b[0], remainder)
        return remainder

    def reciprocal(self, a: Real) -> Real:
        a = self.settle(a)
        residual = filled(a[0].type, 1.0)
        high = self.builder.fdiv(residual, a[0])
        for limb in self.negate(a):
            residual = self.fma(limb, high, residual)
        return high, self.builder.fmul(high, residual)

    def settle(self, a: Real) -> Real:
        return self.add(a[:1], a[1:]) if len(a) > 1 else a


class ManyLimbs(Float64):
    """Three or four limbs, about 159 or 212 bits, which are not renormalised either.

    Terms are sorted by the limb that they belong to, and the errors of each sum go to the next limb.
    """

    def __init__(self, builder: ir.IRBuilder, limbs: int) -> None:
        super().__init__(builder)
        self.limbs = limbs

    def _sum(self, by_limb: list[list[ir.Value]]) -> Real:
        limbs = []
        for terms, lower in pairwise(by_limb):
            if terms:
                limbs.append(terms[0])
            for term in terms[1:]:
                limbs[-1], error = self.two_sum(limbs[-1], term)
                lower.append(error)
        return (*limbs, reduce(self.builder.fadd, by_limb[-1])) if by_limb[-1] else tuple(limbs)

    def add(self, a: Real, b: Real) -> Real:
        return self._sum([[*a[k : k + 1], *b[k : k + 1]] for k in range(self.limbs)])

    def multiply(self, a: Real, b: Real) -> Real:
        return self.add_product((), a, b)

    def add_product(self, total: Real, a: Real, b: Real) -> Real:
        by_limb: list[list[ir.Value]] = [[] for _ in range(self.limbs)]
        for (i, left), (j, right) in product(enumerate(a), enumerate(b)):
            if i + j < self.limbs - 1:
                by_limb[i + j].append(rounded := self.builder.fmul(left, right))
                by_limb[i + j + 1].append(self.fma(left, right, self.builder.fneg(rounded)))
            elif i + j == self.limbs - 1:
                lowest = by_limb[-1]
                lowest.append(self.fma(left, right, lowest.pop()) if lowest else self.builder.fmul(left, right))
        # The total comes last, as the processor has to wait for it.
        return self._sum([[*terms, *total[k : k + 1]] for k, terms in enumerate(by_limb)])

    def reciprocal(self, a: Real) -> Real:
        a = self.settle(a)
        rough = DoubleDouble(self.builder).reciprocal(a[:2])
        residual = self.add_product((filled(a[0].type, 1.0),), self.negate(a), rough)
        return self.add_product(rough, rough, (filled(a[0].type, 0.0), *self.settle(residual)[: self.limbs - 2]))

    def settle(self, a: Real) -> Real:
        if len(a) < 3:
            return DoubleDouble(self.builder).settle(a)
        for _ in range(len(a) - 1):  # a pass may only uncover a cancellation
            a = self._distilled(a)
        return a

    def _distilled(self, a: Real) -> Real:
        """The sum from the lowest limb up, and then the same for its errors."""
        high, errors = a[-1], list[ir.Value]()
        for limb in reversed(a[:-1]):
            high, error = self.two_sum(limb, high)
            errors.insert(0, error)
        return (high, *self._distilled(tuple(errors))) if errors else a


class LaneArithmetic:
    """Real or complex numbers over an arithmetic of real ones."""

    def __init__(self, real: Float64) -> None:
        self.real = real

    def negate(self, a: Parts) -> Parts:
        return tuple(map(self.real.negate, a))

    def settle(self, a: Parts) -> Parts:
        return tuple(map(self.real.settle, a))

    def add(self, a: Parts, b: Parts) -> Parts:
        shared = tuple(map(self.real.add, a, b))
        return shared + a[len(shared) :] + b[len(shared) :]

    def subtract(self, a: Parts, b: Parts) -> Parts:
        return self.add(a, self.negate(b))

    def multiply(self, a: Parts, b: Parts) -> Parts:
        return self.add_product((), a, b)

    def add_product(self, total: Parts, a: Parts, b: Parts) -> Parts:
        sums = dict(enumerate(total))
        for i, left in enumerate(a):
            for j, right in enumerate(b):
                factor, part = self.real.negate(right) if i and j else right, i ^ j
                if part in sums:
                    sums[part] = self.real.add_product(sums[part], left, factor)
                else:
                    sums[part] = self.real.multiply(left, factor)
        return tuple(sums[part] for part in sorted(sums))

    def reciprocal(self, a: Parts) -> Parts:
        if len(a) == 1:
            return (self.real.reciprocal(a[0]),)
        real, imaginary = self.settle(a)
        norm = self.real.add_product(self.real.multiply(real, real), imaginary, imaginary)
        return self.multiply((real, self.real.negate(imaginary)), (self.real.reciprocal(norm),))

    def divide(self, a: Parts, b: Parts) -> Parts:
        return self.multiply(a, self.reciprocal(b))
