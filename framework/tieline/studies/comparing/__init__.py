"""Plans a comparison of models, from arguments or from a study file."""
