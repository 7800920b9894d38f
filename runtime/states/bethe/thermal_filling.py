"""The filling of Matsubara nodes, which a rule gives. `matsubara.equations` has the formula."""

from heisenrho.runtime.jit.kernels import kernel, out_of_line
from heisenrho.runtime.numbers.cells import Cells
from heisenrho.runtime.numbers.lanes import Number, settle
from heisenrho.runtime.numbers.logarithm import log_change
from heisenrho.runtime.states.bethe.form import Bracket, Coupling, Occupation


@kernel
def pair_term(total: Number, product: Number, above: Number, below: Number) -> Number:
    """ln P(λ + 1) − ln P(λ − 1), from the sum and the product of a pair's tangents, and c(λ ± 1)."""
    change = (above - below) * (product * (above + below) - total)
    return log_change(settle(1 + below * (product * below - total)), settle(change))


@kernel
def thermal_occupation(at: Coupling, lam: Bracket, nodes: int, cells: Cells) -> Occupation:
    """The cells have one node of each pair, then the others, and then h, 1/T and the rule."""
    out_of_line()
    (sinh, cosh), pairs = lam, nodes // 2
    field, coldness, rule = cells[nodes], cells[nodes + 1], cells[nodes + 2 :]
    above = (at.delta * cosh + at.sigma * sinh) / (at.delta * sinh + cosh)
    below = (at.delta * cosh - at.sigma * sinh) / (at.delta * sinh - cosh)
    regular = coldness * (0.25 * (above + below) - field)
    for k in range(pairs):
        term = pair_term(cells[k] + cells[pairs + k], cells[k] * cells[pairs + k], above, below)
        regular = regular + rule[2 * k + 1] * term
    scaled = sinh * regular - 0.5 * coldness * cosh  # x times [λ], as x has a pole at λ = 0
    total = 0 * scaled
    for k in range(pairs):
        pole = rule[2 * k] * sinh
        total = total + rule[2 * k + 1] / (scaled * scaled + pole * pole)
    excess = 2 * sinh * scaled * total
    return 0.5 - excess, 0.5 + excess
