"""A pure solid beside a fluid."""
