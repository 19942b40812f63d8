"""The kinds of name that a database lacks, or takes for the wrong compound."""
