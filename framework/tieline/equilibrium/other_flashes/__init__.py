"""Flashes at a given enthalpy, entropy, volume, internal energy or vapour fraction."""
