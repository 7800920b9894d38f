"""Tables as people keep them: of points, which are read, and of results, which are written."""
