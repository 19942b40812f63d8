"""From rows of cells to tables: where each begins and ends, and what holds for its rows."""
