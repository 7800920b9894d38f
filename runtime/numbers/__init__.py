"""The number types of compiled code: SIMD lanes of one to three floats, of residues, or of bounds."""
