"""Finds a fit's optimum: where to start, how to descend, and which end to keep."""
