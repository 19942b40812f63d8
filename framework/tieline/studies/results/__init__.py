"""What a study found: its fits, their ranking, and the tables that describe them."""
