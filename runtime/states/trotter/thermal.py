"""A thermal state as a Bethe state.

The roots lie all around λ = 0, where the poles of the filling must cancel those of the form to the working precision.
"""

from functools import partial

from heisenrho.runtime.states.bethe.nodes import BetheState
from heisenrho.runtime.states.bethe.roots import ComplexRoots
from heisenrho.runtime.states.trotter.chain import Chain
from heisenrho.runtime.states.trotter.leading import leading_roots
from heisenrho.runtime.states.trotter.steps import steps_needed
from heisenrho.runtime.support.status import Unsolved

# With more Trotter steps a point on balls takes many minutes.
MOST_STEPS = 400


def trotter_state(chain: Chain, bits: int) -> BetheState:
    """Its ln Z has that many correct bits."""
    if steps_needed(float(chain.delta), temperature := float(chain.temperature), bits) > MOST_STEPS:
        raise Unsolved(f"that many digits at T = {temperature} need more than {MOST_STEPS} Trotter steps")
    rough = leading_roots(chain, bits)
    return ComplexRoots(partial(chain.equations, len(rough)), rough).state(chain.delta, spin=1)
