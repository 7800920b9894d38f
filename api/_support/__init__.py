"""Plumbing for the calls: optional dependencies, figures, and the text of files."""
