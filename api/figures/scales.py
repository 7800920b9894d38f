"""What a figure learns from its numbers: which axes are logarithmic, where poles lie, and what range to show."""

import numpy as np

# Results are not more accurate than this, so smaller values and steps are noise.
NOISE = 1e-10
FEW_VALUES, MOST_LINES = 8, 64
# Towards a pole, each step of a curve is at least three times the one before.
STEEPENING = 2.5


def is_logarithmic(values: np.ndarray) -> bool:
    """Whether sorted values span a factor of ten, and their logarithms are more evenly spaced than they are."""
    values = np.unique(values)
    if len(values) < 3 or values[0] <= 0 or values[-1] < 10 * values[0]:
        return False
    linear, logarithmic = (steps.max() / steps.mean() for steps in (np.diff(values), np.diff(np.log(values))))
    return bool(logarithmic < linear)


def is_discrete(values: np.ndarray) -> bool:
    """Whether an axis is short or whole-numbered, so that nothing is known between its values."""
    return len(values) <= FEW_VALUES or (len(values) <= MOST_LINES and not (values % 1).any())


def is_signed(values: np.ndarray) -> bool:
    return bool((values > NOISE).any() and (values < -NOISE).any())


def poles_between(values: np.ndarray) -> np.ndarray:
    """Each k for which the curve runs away on both sides of the step from k to k + 1."""
    steps = np.pad(np.diff(values), 2, constant_values=np.nan)
    far_left, left, across, right, far_right = (steps[k : k + len(values) - 1] for k in range(5))
    steepens = (abs(left) > STEEPENING * abs(far_left)) & (abs(right) > STEEPENING * abs(far_right))
    # A smooth but steep rise goes the same way in all three steps.
    turns = (np.sign(left) != np.sign(across)) | (np.sign(right) != np.sign(across))
    return np.flatnonzero(steepens & turns & (np.minimum(abs(left), abs(right)) > NOISE))


def has_poles(curves: np.ndarray) -> bool:
    """Along the last axis. A point that lies on one is NaN."""
    return bool(np.isnan(curves).any()) or any(len(poles_between(curve)) for curve in curves)


def range_without_poles(values: np.ndarray) -> tuple[float, float] | None:
    """A range that holds most values, and is not set by the few beside a pole."""
    finite = values[np.isfinite(values)]
    if not finite.size or not np.ptp(finite):
        return None
    low, high = np.percentile(finite, [5, 95])
    low, high = max(finite.min(), low - (high - low) / 2), min(finite.max(), high + (high - low) / 2)
    return (low, high) if low < high else None
