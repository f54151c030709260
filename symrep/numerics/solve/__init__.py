"""Roots, limits and the global minimum."""
