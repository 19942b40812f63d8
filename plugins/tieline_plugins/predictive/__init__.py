"""Models that put other parts together, and predict a mixture from the groups of its molecules."""
