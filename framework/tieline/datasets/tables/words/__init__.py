"""What a piece of text means: a number, a header, a marker, a title."""
