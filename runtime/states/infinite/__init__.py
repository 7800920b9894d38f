"""The infinite chain at any Δ, field and temperature. The packages beside this one are its solvers.

regimes         which solver a state takes
omega           one state, in the forms that the tiers take
thermodynamics  that of many states at once
magnetocaloric  their ∂m/∂T and Grüneisen parameter
low_energy      the gap, the velocity and the like of ground states
"""
