"""The way in from users' own numba code."""
