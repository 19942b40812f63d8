"""The tables of the group-contribution models, and the groups of a compound, from `thermo`."""
