"""What was understood of a file, and what was left out of it."""

from collections import Counter
from collections.abc import Sequence

import attrs

from tieline.common.errors import InputError
from tieline.datasets.dataset import Dataset
from tieline.datasets.measurements import Measurements

MAX_BYTES = 50_000_000
MAX_ROWS = 1_000_000
MAX_CELLS = 20_000_000
MAX_LINE = 50_000
MAX_UNPACKED_BYTES = 500_000_000


class NoData(InputError):
    """A file is sound, but holds no measurements of the kind or mixture that was asked for."""


@attrs.frozen
class ColumnUse:
    """How one column was read. `meaning` is "ignored" for a column that was not."""

    place: str
    header: str
    meaning: str
    unit: str = ""


@attrs.frozen
class Omission:
    """A row, sheet or ThermoML block that was left out. `is_point` if it held a measured point."""

    place: str
    reason: str
    is_point: bool = True


@attrs.frozen
class Reading:
    """The measurements of one file, with everything that the reader decided on the way.

    Attributes:
        name: The file.
        datasets: The vapour-liquid points of each binary mixture, its azeotropes among them.
        columns: How each column of a table was read.
        left_out: Each row, sheet or block that was not read, with the reason.
        notes: Conversions and conventions that were applied.
        warnings: What looks wrong.
        measurements: Every point once, by mixture and kind. The datasets repeat some of them.
    """

    name: str
    datasets: tuple[Dataset, ...] = ()
    columns: tuple[ColumnUse, ...] = ()
    left_out: tuple[Omission, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    measurements: tuple[Measurements, ...] = ()

    def notices(self, limit: int = 10) -> list[str]:
        """The lines that a user must see even without asking: warnings and points left out."""
        lost = [omission for omission in self.left_out if omission.is_point]
        lines = [*self.warnings, *(f"{o.place} left out: {o.reason}" for o in lost[:limit])]
        if len(lost) > limit:
            lines.append(f"{len(lost) - limit} more were left out; `tieline data` lists them")
        return [f"Warning: {self.name}: {line.rstrip('.')}." for line in lines]


@attrs.define
class Findings:
    """Collects the parts of a `Reading` while a file is read.

    `unwanted` counts the points that were not asked for, by kind and number of components.
    """

    name: str
    columns: list[ColumnUse] = attrs.Factory(list)
    left_out: list[Omission] = attrs.Factory(list)
    notes: list[str] = attrs.Factory(list)
    warnings: list[str] = attrs.Factory(list)
    other_systems: list[str] = attrs.Factory(list)
    unwanted: Counter[tuple[str, int]] = attrs.Factory(Counter)

    def error(self, message: str, place: str = "") -> InputError:
        """An error that names the file and the place in it."""
        return InputError(f"{self.name}{', ' if place else ''}{place}: {message}")

    def too_many_rows(self) -> InputError:
        """The error for a table past the limit."""
        return self.error(f"there are more than {MAX_ROWS:,} rows, which is the limit.")

    def no_data(self, message: str) -> NoData:
        """The error for a file that holds nothing to read."""
        return NoData(f"{self.name}: {message}")

    def leave_out(self, place: str, reason: str, *, is_point: bool = True) -> None:
        """Record that something was not read."""
        self.left_out.append(Omission(place, reason, is_point))

    def reading(
        self, datasets: Sequence[Dataset] = (), measurements: Sequence[Measurements] = ()
    ) -> Reading:
        """The finished record, with nothing said twice."""
        return Reading(
            self.name,
            tuple(datasets),
            tuple(dict.fromkeys(self.columns)),
            tuple(dict.fromkeys(self.left_out)),
            tuple(dict.fromkeys(self.notes)),
            tuple(dict.fromkeys(self.warnings)),
            tuple(measurements),
        )


def quoted(text: str, limit: int = 60) -> str:
    """A file's text for a message: short, and with control characters made visible."""
    return repr(text if len(text) <= limit else f"{text[:limit]}...")
