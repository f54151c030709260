"""Maximum likelihood, derived from a lifetime's own expression."""
