"""What the compiled tiers know about a circuit and a state. They are compiled once, for every n."""

import numpy as np

from heisenrho.runtime.numbers.constants import record_at
from heisenrho.runtime.numbers.lanes import Lanes

# The kinds of point, by the differences of its λ. The first two need only real arithmetic.
IMAGINARY, REAL, COMPLEX = KINDS = range(3)

# The arithmetics, indexed by limbs − 1 + 3·(parts − 1). Wider lanes spread the cost of reading the
# wiring; narrower ones keep the working set in the processor's first cache.
ARITHMETICS = (Lanes(32, 1, 1), Lanes(16, 2, 1), Lanes(8, 3, 1), Lanes(16, 1, 2), Lanes(8, 2, 2), Lanes(8, 3, 2))

PLAN = np.dtype([
    ("sites", "i8"),
    ("size", "i8"),  # the number of components
    ("memory_cells", "i8"),
    ("safety", "f8"),  # from the generator's calibration
    ("has_exchanges", "i8"),
    # Infinite for the ground state, which alone is shift-invariant and has its poles at integer differences.
    # Any other state is compiled for imaginary λ only, and is analytic up to this |Re λ|.
    ("strip", "f8"),
    ("site_cells", "i8"),
    # Addresses of tables
    ("predictor", "i8"),
    ("spin_counts", "i8"),
    ("floor", "i8"),  # with the ceiling, `Basis.norm_bounds`
    ("ceiling", "i8"),
    ("homogeneous", "i8"),
    ("omega", "i8"),
    ("wiring", "i8"),
    ("pruned_wiring", "i8"),  # for the components that the caller reads
    ("wide_wiring", "i8"),  # with three limbs to a weight
    ("wanted", "i8"),  # their count, then their numbers
    ("everything", "i8"),  # the same for all components
    # Addresses of slots
    ("circuits", "i8", len(ARITHMETICS)),
    ("surveys", "i8", (3, len(KINDS))),  # by limbs − 1 and kind; zero where there is none
    ("lanes", "i8", len(ARITHMETICS)),
    ("taylor", "i8"),  # zero if there is no Taylor table
    ("taylor_table", "i8"),
    ("circle", "i8"),
])  # fmt: skip
plan_at = record_at(PLAN)
