"""The cells of a table, whatever kind of file they came from."""

import re

import attrs


@attrs.frozen
class Grid:
    """Rows of trimmed text cells, with the row numbers that an editor shows.

    `separator` is what stood between the cells: " " where any run of spaces did, so that an
    empty cell left no trace, and "" in a workbook or a data frame. Only space-separated
    text keeps its `lines`. A grid `hides_formats` if a cell shown as 30% holds 0.3.
    """

    rows: list[list[str]]
    numbers: list[int]
    separator: str = ""
    sheet: str = ""
    lines: list[str] = attrs.Factory(list)
    hides_formats: bool = False

    def text(self, index: int) -> str:
        """A row as its author wrote it."""
        if self.lines:
            return self.lines[index].strip()
        joint = {",": ", ", ";": "; "}.get(self.separator, "\t")
        text = joint.join(cell for cell in self.rows[index] if cell)
        return _rejoin(text, self.separator)

    def follows_blank_row(self, index: int) -> bool:
        """Whether the row above is empty."""
        skipped = self.numbers[index] - self.numbers[index - 1] > 1
        return index > 0 and (skipped or not any(self.rows[index - 1]))

    def place(self, index: int, column: int | None = None) -> str:
        """Words like "sheet 'Run 1', row 7, column 2"."""
        sheet = f"sheet {self.sheet!r}, " if self.sheet else ""
        row = f"{sheet}row {self.numbers[index]}"
        return row if column is None else f"{row}, column {column + 1}"

    def column_place(self, column: int) -> str:
        """Words like "sheet 'Run 1', column 2"."""
        return f"sheet {self.sheet!r}, " * bool(self.sheet) + f"column {column + 1}"


def _rejoin(text: str, separator: str) -> str:
    """Close up the commas of names like 1,1-difluoroethane, which a CSV reader takes apart."""
    return re.sub(r"(?<=\b[\dN]), (?=[\dN]'?[,-])", ",", text) if separator == "," else text
