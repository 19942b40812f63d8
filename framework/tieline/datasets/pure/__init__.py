"""Properties of a pure compound, from a table or from a library."""
