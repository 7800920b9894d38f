"""States of the chain. A state enters ρ through ω alone, and `forms` says how each hands its ω to the tiers."""
