"""From a batch of λ to an array of results: chunks, threads, shortcuts, and the reading of components."""
