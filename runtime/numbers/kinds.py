"""The kinds of point, by the differences of its λ. The first two need only real arithmetic."""

IMAGINARY, REAL, COMPLEX = KINDS = range(3)
KIND_NAMES = ("imaginary", "real", "complex")
