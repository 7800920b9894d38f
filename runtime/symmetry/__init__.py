"""The basis of operators for each symmetry, and the ways from components in it to entries, blocks and eigenvalues."""
