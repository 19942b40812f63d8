"""The interfaces of parts, the registry, the composer and `Model`."""
