"""Replacement policies for a known lifetime law: the cost and the length of a cycle."""
