"""The kinds of measurement that are a function of one state."""
