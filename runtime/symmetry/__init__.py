"""The SU(2)-invariant basis of operators, and the ways from components in it to entries, blocks and eigenvalues."""
