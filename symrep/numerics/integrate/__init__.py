"""Quadrature, in doubles and in many digits."""
