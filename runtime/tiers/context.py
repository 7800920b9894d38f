"""A context is the record of what the compiled tiers know about one circuit and one state.

The tiers are compiled once, for every n and every model, and are handed its address. `assembly` fills it in.
"""

import numpy as np
from numba import types

from heisenrho.runtime.numbers.constants import record_at
from heisenrho.runtime.numbers.kinds import KINDS
from heisenrho.runtime.numbers.lanes import MOST_LIMBS, Lanes

# Compiled code holds components as float64 by (point, path, part), with one part if real and two if complex.
COMPONENTS = types.float64[:, :, ::1]

# The arithmetics, indexed by limbs − 1 + 4·(parts − 1). Wider lanes spread the cost of reading the
# wiring; narrower ones keep the working set in the processor's first cache.
_WIDTHS = {1: (32, 16, 8, 8), 2: (16, 8, 8, 4)}  # by parts
_WIDE = tuple(Lanes(width, limbs, parts) for parts in _WIDTHS for limbs, width in enumerate(_WIDTHS[parts], 1))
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
    ("takes_real_differences", "i8"),  # of the `Family`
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
    ("wiring", "i8"),  # for the components by which a point's error is judged
    ("pruned_wiring", "i8"),  # for the components that the caller reads
    ("wide_wiring", "i8"),  # `wiring`, with four limbs to a weight
    ("wanted", "i8"),  # the count of those of `pruned_wiring`, and then their numbers
    ("checked", "i8"),  # the same for those of `wiring`
    # Addresses of slots
    ("circuits", "i8", WITH_ERRORS + 1),
    ("surveys", "i8", (MOST_LIMBS, len(KINDS))),  # by limbs − 1 and kind; zero where there is none
    ("lanes", "i8", len(ARITHMETICS)),
    ("taylor", "i8"),  # zero if there is no Taylor table
    ("taylor_table", "i8"),
    ("extrapolation", "i8"),  # zero if only the direct tiers may run
    ("reach", "i8"),  # zero if the poles are known: those above, or none within the strip
])  # fmt: skip
context_at = record_at(CONTEXT)


def as_parts(values: np.ndarray) -> np.ndarray:
    """A contiguous real or complex array, viewed as float64 with the axes (point, entry, part)."""
    return values.view(np.float64).reshape(len(values), -1, values.itemsize // 8)
