"""What a sweep reads and writes: grids given as text, its store, and its plots."""
