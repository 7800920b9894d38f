"""Exact mathematics that holds for every model: SU(2), polynomials, series, residues, and the tree of a recursion."""
