"""The kinds of point, by the differences of its λ. The first two need only real arithmetic."""

IMAGINARY, REAL, COMPLEX = KINDS = range(3)
KIND_NAMES = ("imaginary", "real", "complex")

# λ = 0 lies on both axes. A state that is compiled for imaginary λ only, and is complex there, may be real on the real
# axis. It then has kernels for that one point, which extrapolation shifts along the real axis.
AT_ZERO = REAL
