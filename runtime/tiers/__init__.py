"""The accuracy tiers. Each point takes the cheapest one that is safe; `dispatch` chooses."""
