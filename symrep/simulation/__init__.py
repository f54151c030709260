"""Sample paths and Monte Carlo studies."""
