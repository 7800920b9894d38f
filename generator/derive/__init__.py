"""What follows from a model's formulas: the gates, the numerators Q, the series of ω, and the homogeneous limit."""
