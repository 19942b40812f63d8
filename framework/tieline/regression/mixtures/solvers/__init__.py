"""Compiled code: what a model gives at measured points, and how that changes with its numbers."""
