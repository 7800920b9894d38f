"""States of the chain. A state enters the density matrix through ω alone."""
