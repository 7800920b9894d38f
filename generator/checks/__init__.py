"""What is checked and measured before a module is written: the functional relations, and its rounding errors."""
