"""Bubble and dew points, and the saturation of a pure fluid."""
