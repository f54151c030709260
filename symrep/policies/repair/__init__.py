"""Minimal repair."""
