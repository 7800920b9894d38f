"""Density matrices that heisenrho generated from a formulas file."""
