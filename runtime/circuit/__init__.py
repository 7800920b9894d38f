"""A generated module as the runtime sees it: its circuit, its tables, and the steps that the circuit calls."""
