"""Models of a user's own: from a random cost and length to their means, and from those to a policy."""
