"""Expressions to doubles, digits and balls; roots; quadrature. Knows nothing of reliability."""
