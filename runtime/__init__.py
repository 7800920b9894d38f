"""What generated code runs on. A generated module imports from `v1` or `v2` alone; the rest is private."""
