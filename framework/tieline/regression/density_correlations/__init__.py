"""Fits solubility to the density of the pure gas, without an equation of state."""
