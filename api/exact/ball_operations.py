"""What each node of a sympy expression does to balls. A node with no such operation is refused."""

import operator
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

import sympy
from flint import acb, arb

from heisenrho.generator.algebra.polynomials import to_fmpq
from heisenrho.generator.emit.ball_code import IN_GAMMA, METHODS

# A function of balls, and the expressions whose values it takes.
Operation = tuple[Callable[..., Any], Sequence[sympy.Basic]]
UNKNOWN = acb("nan")


def _real(value: acb) -> arb:
    return value.real if value.imag.contains(0) else UNKNOWN.real


def _comparison(holds: Callable[[Any, Any], bool], fails: Callable[[Any, Any], bool]) -> Callable[[acb, acb], acb]:
    """Truth is the ball 1, and falsehood the ball 0. Two balls that overlap may show neither."""

    def compared(a: acb, b: acb) -> acb:
        pair = (a, b) if holds in (operator.eq, operator.ne) else (_real(a), _real(b))
        return acb(1) if holds(*pair) else acb(0) if fails(*pair) else UNKNOWN

    return compared


def _first_that_holds(*values_and_conditions: acb) -> acb:
    for value, condition in zip(values_and_conditions[::2], values_and_conditions[1::2]):
        if not condition.is_zero():
            return value if condition == 1 else UNKNOWN
    return UNKNOWN


def _product(*factors: acb) -> acb:
    return reduce(operator.mul, factors)


_OPERATIONS: dict[type, Callable[..., Any]] = {
    sympy.Add: lambda *terms: reduce(operator.add, terms),
    sympy.Mul: _product,
    sympy.Pow: operator.pow,
    sympy.UnevaluatedExpr: lambda value: value,
    **{function: getattr(acb, name) for function, name in METHODS.items()},
    sympy.erfc: acb.erfc,
    sympy.polygamma: lambda order, z: z.digamma() if order.is_zero() else z.polygamma(order),
    sympy.re: lambda z: acb(z.real),
    sympy.im: lambda z: acb(z.imag),
    sympy.Abs: lambda z: acb(abs(z)),
    sympy.arg: lambda z: acb(z.arg()),
    sympy.atan2: lambda y, x: acb(arb.atan2(_real(y), _real(x))),
    sympy.sign: acb.sgn,
    sympy.conjugate: acb.conjugate,
    sympy.Max: lambda *values: acb(reduce(arb.max, map(_real, values))),
    sympy.Min: lambda *values: acb(reduce(arb.min, map(_real, values))),
    sympy.Eq: _comparison(operator.eq, operator.ne),
    sympy.Ne: _comparison(operator.ne, operator.eq),
    sympy.Lt: _comparison(operator.lt, operator.ge),
    sympy.Le: _comparison(operator.le, operator.gt),
    sympy.Gt: _comparison(operator.gt, operator.le),
    sympy.Ge: _comparison(operator.ge, operator.lt),
    sympy.And: _product,
    sympy.Or: lambda *conditions: 1 - _product(*(1 - condition for condition in conditions)),
}
_CONSTANTS: dict[sympy.Basic, Callable[[], acb]] = {
    sympy.I: lambda: acb(0, 1),
    sympy.pi: acb.pi,
    sympy.E: lambda: acb(1).exp(),
    sympy.EulerGamma: lambda: acb(arb.const_euler()),
    sympy.Catalan: lambda: acb(arb.const_catalan()),
    sympy.GoldenRatio: lambda: (1 + acb(5).sqrt()) / 2,
    sympy.true: lambda: acb(1),
}


def _in_other_terms(node: sympy.Basic) -> sympy.Basic:
    if type(node) in IN_GAMMA:
        return IN_GAMMA[type(node)](*node.args)
    if isinstance(node, sympy.harmonic):
        return node.rewrite(sympy.polygamma)
    return node.doit() if isinstance(node, sympy.Derivative | sympy.Subs | sympy.Sum | sympy.Product) else node


def operation_of(node: sympy.Basic) -> Operation:
    """heisenrho's own functions bring theirs along, as `ball_operation`."""
    if hasattr(node, "ball_operation"):
        return node.ball_operation()
    if node.is_Rational or node.is_Float:
        exact = to_fmpq(sympy.Rational(node))
        return lambda: acb(exact), ()
    if node in _CONSTANTS:
        return _CONSTANTS[node], ()
    if node.is_Pow and node.exp.is_Integer:
        power = int(node.exp)
        return lambda base: base**power, [node.base]
    if isinstance(node, sympy.Piecewise):
        return _first_that_holds, [part for branch in node.args for part in branch]
    if node.func in _OPERATIONS:
        return _OPERATIONS[node.func], node.args
    if (other := _in_other_terms(node)) != node and not isinstance(other, type(node)):
        return lambda value: value, [other]
    if node.is_symbol:
        raise ValueError(f"the expression holds the symbol {node}, which is not among the arguments")
    raise ValueError(f"{type(node).__name__} cannot be evaluated on balls; write {str(node)[:60]} in other terms")
