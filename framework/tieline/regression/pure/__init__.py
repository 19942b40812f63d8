"""Fits a compound's pure parameters."""
