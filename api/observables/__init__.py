"""The compiled float64 calls that `heisenrho` exports."""
