"""What a call is about: its sites, state, operators or measure. All three precisions share this."""
