"""The phases into which a feed splits."""
