"""Finds and checks a compound's correlations and melting data in the tables of `chemicals`."""
