"""The states that `state=` takes. Each gives the functions that generated code reads: ω, and perhaps ω′ and φ."""
