"""Distributions as expressions."""
