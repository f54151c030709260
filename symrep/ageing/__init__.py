"""Ageing classes and stochastic orders."""
