"""The accuracy tiers: ways to evaluate a circuit, of which each point takes the cheapest that is safe.

context, assembly        what compiled tiers know about the circuit and the state
dispatch                 chooses among the compiled tiers
survey, predictor        ω at a point, and the rounding error that each arithmetic would have there
running_survey           the same for a circuit that bounds its own rounding
direct                   tiers 1 and 2: the circuit in float64, or with more limbs
shifts                   tier 3: its values at shifted λ, which are combined
extrapolation            … along the axis of the λ, at real nodes, with `parting` and `stencils`
circle                   … or over a small circle
taylor, taylor_table     a shortcut for λ that are all close
enclosure                tier 4: balls, by `cauchy` for the paper's series, and otherwise by `approach`
poles                    where no tier has a value
"""
