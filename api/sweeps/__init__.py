"""Sweeps over many points: labelled results, stores that survive a crash, and clusters."""
