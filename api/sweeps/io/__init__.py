"""What a sweep reads and writes: tables of points, grids given as text, its store, exports and plots."""
