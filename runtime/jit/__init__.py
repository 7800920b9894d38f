"""How functions become machine code, and reach their data and each other. numba's private cache is used here alone."""
