"""What a model gives at measured points of each kind, and how objectives compare the two."""
