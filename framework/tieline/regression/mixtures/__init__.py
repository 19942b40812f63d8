"""Fits a model to measurements of mixtures."""
