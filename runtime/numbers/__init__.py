"""The number types of compiled code: SIMD lanes of float64 or double-double, of residues, or of bounds."""
