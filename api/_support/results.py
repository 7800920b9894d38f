"""The names under which a sweep's result holds the state of each point.

A parameter is the same at all points, and in the attribute `state_fixed`; or an axis, which `state_axes` names; or
else it has a coordinate of its own.
"""

STATE_PARAMETERS = ("delta", "field", "T", "magnetisation", "length", "down", "twist")
DEFAULT_STATE = {"delta": 1, "field": 0, "T": 0}


def coordinate_of(parameter: str) -> str:
    return f"state_{parameter}"
