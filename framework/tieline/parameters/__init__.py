"""A parameter's declaration, its place among a model's numbers, and where its value comes from."""
