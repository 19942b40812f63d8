"""The binaries that are graded: each one's measurements, its code, and the values to match."""

import functools
import itertools
import logging
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import attrs
import numpy as np

from tieline.common.errors import InputError
from tieline.compounds.component import Component
from tieline.datasets.grouping import Indices
from tieline.datasets.measurements import FRACTIONS, Measurements
from tieline.datasets.reading import merged
from tieline.engine.memory import Array
from tieline.regression.mixtures.calculations.point_table import Mask, Points
from tieline.studies.grading.rules import JUDGED, NAMES, NO_CODE, WEIGHTS, Yardstick

_CODE_HEADING = re.compile(r"\s*BAC\s*=\s*([1-9])\b")
_UNSAFE_IN_FILE_NAMES = re.compile(r"[^\w+,.-]+")
_LONGEST_FILE_NAME = 120

logger = logging.getLogger("tieline")


class Targets(NamedTuple):
    """The measured values that are judged, in one row. A point has up to four.

    Attributes:
        point: Whose each is, with the points counted through the binary's sets.
        slot: Its place among its kind's `JUDGED`.
        criterion: Its place among the `CRITERIA`.
        share: Its part of its point's error in that criterion: a third, for one of three phases.
    """

    point: Indices
    slot: Indices
    criterion: Indices
    measured: Array
    share: Array

    def totals(self, values: Array | float = 1.0) -> Array:
        """The sum for each criterion of these values times their shares."""
        return np.bincount(self.criterion, self.share * values, len(NAMES)).astype(float)


@attrs.frozen(eq=False, slots=False)
class Binary:
    """One mixture's measurements.

    Attributes:
        name: Its sheet in the workbook, or else its components' names; fit for a file name.
        code: How its compounds associate, from 1 to 9; 0 if the data does not say.
        sets: The points of each kind.
    """

    name: str
    code: int
    sets: tuple[Measurements, ...]

    def __len__(self) -> int:
        return sum(map(len, self.sets))

    @property
    def components(self) -> tuple[Component, ...]:
        return self.sets[0].components

    @property
    def system(self) -> str:
        return self.sets[0].system

    @property
    def spans(self) -> list[slice]:
        """Each set's place among the points."""
        ends = [0, *itertools.accumulate(map(len, self.sets))]
        return [slice(*pair) for pair in itertools.pairwise(ends)]

    @functools.cached_property
    def targets(self) -> Targets:
        columns = []
        for data, span in zip(self.sets, self.spans, strict=True):
            values = _judged_values(data)
            point, slot = np.nonzero(~np.isnan(values))
            criterion = np.array([NAMES.index(name) for name, _ in JUDGED[data.kind]])[slot]
            alike = point * len(NAMES) + criterion
            share = 1 / np.bincount(alike)[alike]
            columns.append((point + span.start, slot, criterion, values[point, slot], share))
        return Targets(*map(np.concatenate, zip(*columns, strict=True)))

    @functools.cached_property
    def yardstick(self) -> Yardstick:
        return Yardstick(self.targets.criterion, self.targets.measured)

    def by_point(self, values: Array) -> Array:
        """The targets' values with a row for each point, in the order of its kind's `JUDGED`."""
        table = np.full((len(self), max(map(len, JUDGED.values()))), np.nan)
        table[self.targets.point, self.targets.slot] = values
        return table

    def part(self, chosen: Mask) -> "Binary":
        """With some of the points. Their targets keep their order."""
        pairs = zip(self.sets, (chosen[span] for span in self.spans), strict=True)
        sets = tuple(data if own.all() else data[own] for data, own in pairs if own.any())
        return Binary(self.name, self.code, sets)


def _judged_values(data: Measurements) -> Array:
    """A column for each of the kind's `JUDGED`. A fraction of 0 or 1 has no relative error."""
    columns = []
    for _, quantity in JUDGED[data.kind]:
        values = getattr(data, quantity)
        if quantity in FRACTIONS:
            values = np.where((values[:, 0] > 0) & (values[:, 0] < 1), values[:, 0], np.nan)
        columns.append(values)
    return np.column_stack(columns)


def _of_mixtures(data: Measurements) -> Mask:
    """The points that say something of the mixture, and not only of a pure component."""
    fractions = np.array([getattr(data, name)[:, 0] for name in FRACTIONS])
    return np.asarray(((fractions > 0) & (fractions < 1)).any(axis=0) | np.isnan(fractions).all(0))


def binaries_of(sets: Iterable[Points], codes: Mapping[str, int] | None = None) -> list[Binary]:
    """The points that the rules can judge, by mixture. What is left out is logged.

    Without `codes`, a workbook's own first sheet gives them.
    """
    found, unused = _by_mixture(sets)
    if not found:
        raise InputError(f"A grade needs points of a binary, of the kinds {', '.join(JUDGED)}.")
    if unused:
        counts = ", ".join(f"{count:,} {what}" for what, count in unused.items())
        logger.warning("Left out the points that the benchmark has no rule for: %s.", counts)
    names = _names(found)
    if codes is None:
        files = {own[0].name for own in found if own[0].sheet[0]}
        codes = {sheet: code for file in sorted(files) for sheet, code in read_codes(file).items()}
    else:
        _check_codes(codes, names)
    binaries = [
        Binary(name, codes.get(name, NO_CODE), tuple(own))
        for name, own in zip(names, found, strict=True)
    ]
    if codes and (uncoded := [binary.name for binary in binaries if binary.code == NO_CODE]):
        logger.warning("Warning: these have no code, and form a class: %s.", ", ".join(uncoded))
    return binaries


def _by_mixture(sets: Iterable[Points]) -> tuple[list[list[Measurements]], Counter[str]]:
    found: dict[tuple[Component, ...], list[Measurements]] = {}
    unused: Counter[str] = Counter()
    for data in merged(sets):
        if data.kind not in JUDGED:
            unused[data.kind] += len(data)
        elif len(data.components) != 2:
            unused["not of a binary"] += len(data)
        else:
            mixed = _of_mixtures(data)
            unused["of a pure component"] += int((~mixed).sum())
            if mixed.any():
                found.setdefault(data.components, []).append(data if mixed.all() else data[mixed])
    order = list(JUDGED)
    return [sorted(own, key=lambda data: order.index(data.kind)) for own in found.values()], +unused


def _names(mixtures: Sequence[Sequence[Measurements]]) -> list[str]:
    sheets = Counter(own[0].sheet[0] for own in mixtures)
    has_own_sheet = {sheet for sheet, count in sheets.items() if sheet and count == 1}
    return file_names(
        own[0].sheet[0] if own[0].sheet[0] in has_own_sheet else own[0].system.replace(" + ", "+")
        for own in mixtures
    )


def file_names(titles: Iterable[str]) -> list[str]:
    """Names that any file system takes, and tells apart."""
    names: dict[str, str] = {}
    for title in titles:
        stem = _UNSAFE_IN_FILE_NAMES.sub("_", title)[:_LONGEST_FILE_NAME].strip("_.") or "_"
        variants = itertools.chain([stem], (f"{stem}_{n}" for n in itertools.count(2)))
        name = next(name for name in variants if name.casefold() not in names)
        names[name.casefold()] = name
    return list(names.values())


def _check_codes(codes: Mapping[str, int], names: Sequence[str]) -> None:
    if not isinstance(codes, Mapping):
        raise InputError(f"codes is a mapping such as {{{names[0]!r}: 5}}, not {codes!r}.")
    for name, code in codes.items():
        if code not in range(1, 10):
            raise InputError(f"The code of {name} must be from 1 to 9, not {code!r}.")
        if name not in names:
            raise InputError(f"There is a code for {name!r}. The binaries: {', '.join(names)}.")


def read_codes(file: str) -> dict[str, int]:
    """By sheet, from a first sheet that lists the others in tables under headings like "BAC=5"."""
    if Path(file).suffix.lower() != ".xlsx" or not Path(file).is_file():
        return {}
    from python_calamine import CalamineWorkbook

    workbook = CalamineWorkbook.from_path(file)
    sheets, codes = set(workbook.sheet_names), {}
    headings: dict[int, int] = {}  # the latest code that began in each column
    for row in workbook.get_sheet_by_index(0).to_python():
        for column, cell in enumerate(map(str, row)):
            if heading := _CODE_HEADING.match(cell):
                headings[column] = int(heading[1])
            elif cell.strip() in sheets and (above := [c for c in headings if c <= column]):
                codes[cell.strip()] = headings[max(above)]
    return codes


def stakes_of(binaries: Sequence[Binary]) -> list[Array]:
    """For each binary, what a percent of error at one point costs its code's mark, by criterion."""
    counts: dict[int, Array] = {}
    for binary in binaries:
        counts[binary.code] = counts.get(binary.code, 0.0) + binary.targets.totals()
    return [
        np.where(binary.targets.totals() > 0, WEIGHTS / np.maximum(counts[binary.code], 1), 0.0)
        for binary in binaries
    ]
