"""Grades models on the benchmark of Jaubert et al. (2020), or by its rules on other data."""
