"""The frame in which a paper's results are computed again."""
