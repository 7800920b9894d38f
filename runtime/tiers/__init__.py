"""The accuracy tiers: ways to evaluate a circuit, of which each point takes the cheapest that is safe.

context, assembly        what compiled tiers know about the circuit and the state
dispatch, job, taken     the choice among the compiled tiers; what each is given; and which one took a point
survey, predictor        ω at a point, and the rounding error that each arithmetic would have there
running_survey           the same for a circuit that bounds its own rounding
direct                   tiers 1 and 2: the circuit in float64, or with more limbs
extrapolation            tier 3: its values at shifted λ, by `stencils`, `parting` and `shifts`
taylor, taylor_table     a shortcut for λ that are all close
enclosure                tier 4: balls, by `cauchy` for the paper's series, and otherwise by `approach`
poles                    where no tier has a value
"""
