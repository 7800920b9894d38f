"""An ω that a formulas file gives as an expression. The generated module evaluates it on balls.

parameters       checks the values of its free symbols
binding          makes a state's ω of the module's code and those values
pieces, lookup   an even ω, in lanes: polynomials on small squares, which are fitted as points reach them
rational         a ratio of polynomials in two λ, in lanes
"""
