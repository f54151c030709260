"""Nonparametric predictive inference: a replacement age from the data alone."""
