"""Derivation steps, provers, rendering, and the safe reader of typed formulas."""
