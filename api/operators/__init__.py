"""Spin operators: their algebra, their text form, and their weights on the components of ρ."""
