"""Which compound a name means, and its constants with their sources."""
