"""A context is the record of what the compiled tiers know about one circuit and one state.

The tiers are compiled once, for every n and every model, and are handed its address. `assembly` fills it in.
"""

import numpy as np
from numba import types

from heisenrho.runtime.numbers.constants import record_at
from heisenrho.runtime.numbers.kinds import KINDS
from heisenrho.runtime.numbers.lanes import Lanes

# Compiled code holds components as float64 by (point, path, part), with one part if real and two if complex.
COMPONENTS = types.float64[:, :, ::1]

# The arithmetics, indexed by limbs − 1 + 3·(parts − 1). Wider lanes spread the cost of reading the
# wiring; narrower ones keep the working set in the processor's first cache.
_WIDE = (Lanes(32, 1, 1), Lanes(16, 2, 1), Lanes(8, 3, 1), Lanes(16, 1, 2), Lanes(8, 2, 2), Lanes(8, 3, 2))
# After those, real double-double once more, for a call that would leave most of the wide lanes empty.
NARROW, NARROW_WIDTH = len(_WIDE), 4
ARITHMETICS = (*_WIDE, Lanes(NARROW_WIDTH, 2, 1))
# A circuit that bounds its own rounding is compiled once more, with running errors.
WITH_ERRORS = len(ARITHMETICS)

CONTEXT = np.dtype([
    ("sites", "i8"),
    ("size", "i8"),  # the number of components
    ("input_cells", "i8"),
    ("memory_cells", "i8"),
    ("safety", "f8"),  # from the generator's calibration
    ("has_exchanges", "i8"),
    ("has_periodic_brackets", "i8"),
    ("domain", "i8"),  # of the state's lanes
    ("first_pole", "f8"),  # with the next, the module's `Singularities`
    ("r_matrix_pole", "f8"),
    ("strip", "f8"),  # with the next four, from the state's `LaneOmega`
    ("parameter_reach", "f8"),
    ("site_cells", "i8"),
    ("scratch_cells", "i8"),
    ("hides_poles", "i8"),
    # Addresses of tables
    ("predictor", "i8"),
    ("turns", "i8"),  # `OperatorBasis.quarter_turns`
    ("floor", "i8"),  # with the ceiling, `OperatorBasis.norm_bounds`
    ("ceiling", "i8"),
    ("homogeneous", "i8"),
    ("omega", "i8"),
    ("wiring", "i8"),
    ("pruned_wiring", "i8"),  # for the components that the caller reads
    ("wide_wiring", "i8"),  # with three limbs to a weight
    ("wanted", "i8"),  # their count, then their numbers
    ("everything", "i8"),  # the same for all components
    # Addresses of slots
    ("circuits", "i8", WITH_ERRORS + 1),
    ("surveys", "i8", (3, len(KINDS))),  # by limbs − 1 and kind; zero where there is none
    ("lanes", "i8", len(ARITHMETICS)),
    ("taylor", "i8"),  # zero if there is no Taylor table
    ("taylor_table", "i8"),
    ("extrapolation", "i8"),
    ("circle", "i8"),  # zero if the λ cannot leave their axis
    ("reach", "i8"),  # zero if the poles are known: those above, or none within the strip
])  # fmt: skip
context_at = record_at(CONTEXT)


def as_parts(values: np.ndarray) -> np.ndarray:
    """A contiguous real or complex array, viewed as float64 with the axes (point, place, part)."""
    return values.view(np.float64).reshape(len(values), -1, values.itemsize // 8)
