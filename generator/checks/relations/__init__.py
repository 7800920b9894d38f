"""The paper's own method: an ansatz with unknown polynomials, fixed by the functional relations.

It shares no gates with the recursion in formulas.py, so each derivation checks the other. `density` solves for the
density matrix. See docs/method.md.
"""
