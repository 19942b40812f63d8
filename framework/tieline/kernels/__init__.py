"""A traced model's compiled derivatives."""
