"""What generated code runs on. Generated modules import from `v1` alone; the rest is private."""
