"""Observed lifetimes and their files."""
