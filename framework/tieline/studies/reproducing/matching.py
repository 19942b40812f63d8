"""Finds the measurements that stand for a paper's isotherms, among a user's files."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from tieline.common.errors import InputError
from tieline.compounds.component import Component
from tieline.datasets.dataset import Dataset
from tieline.datasets.findings import Reading
from tieline.datasets.opening import SUFFIXES, data_files
from tieline.datasets.reading import read_source
from tieline.datasets.request import Request, identities

T_TOLERANCE = 0.3
"""How far, in K, measurements may lie from the temperature that a paper prints."""

P_TOLERANCE = 0.01
P_ROUNDING = 500.0
"""The ends of a pressure range agree within 1%, or within half of 0.01 bar, the finest printed."""

Source = str | os.PathLike[str] | Dataset


def _components(given: Sequence[str | Component]) -> tuple[Component, ...]:
    return tuple(Component(item) if isinstance(item, str) else item for item in given)


@attrs.frozen
class PaperIsotherm:
    """An isotherm that a paper used, as the paper describes it.

    Attributes:
        components: The two compounds in the paper's order, as names or `Component`s.
        T: The temperature in K.
        points: How many points it has, if the paper says.
        P_range: Its lowest and highest pressure in Pa, if the paper says.
    """

    components: tuple[Component, ...] = attrs.field(converter=_components)
    T: float
    points: int | None = None
    P_range: tuple[float, float] | None = None

    @property
    def system(self) -> str:
        """The components' names, as in "carbon dioxide + ethanol"."""
        return " + ".join(component.name for component in self.components)


@attrs.frozen
class Match:
    """A paper's isotherm, and the measurements that fit its description best.

    Attributes:
        isotherm: The paper's description.
        data: The measurements, with the components in the paper's order; None if there are none.
        alternatives: How many other series of this mixture and temperature were passed over.
    """

    isotherm: PaperIsotherm
    data: Dataset | None = None
    alternatives: int = 0

    @property
    def points_match(self) -> bool | None:
        """Whether the count of points is the paper's. None if either is unknown."""
        if self.data is None or self.isotherm.points is None:
            return None
        return len(self.data) == self.isotherm.points

    @property
    def P_range(self) -> tuple[float, float] | None:
        """The lowest and the highest measured pressure in Pa."""
        return None if self.data is None else (float(self.data.P.min()), float(self.data.P.max()))

    @property
    def range_matches(self) -> bool | None:
        """Whether both ends of the pressure range are the paper's. None if either is unknown."""
        if self.P_range is None or self.isotherm.P_range is None:
            return None
        return all(
            abs(own - printed) <= max(P_TOLERANCE * printed, P_ROUNDING)
            for own, printed in zip(self.P_range, self.isotherm.P_range, strict=True)
        )

    @property
    def is_same(self) -> bool:
        """Whether the measurements agree with all that the paper says of its own, if anything."""
        checks = (self.points_match, self.range_matches)
        return True in checks and False not in checks

    def to_dict(self) -> dict[str, Any]:
        """The match in SI units, for JSON."""
        isotherm, data = self.isotherm, self.data
        return {
            "components": [component.name for component in isotherm.components],
            "T": isotherm.T,
            "published_points": isotherm.points,
            "published_P_range": isotherm.P_range,
            "has_data": data is not None,
            "file": None if data is None else data.name,
            "source": None if data is None else data.source[0],
            "points": None if data is None else len(data),
            "P_range": self.P_range,
            "points_match": self.points_match,
            "range_matches": self.range_matches,
            "alternatives": self.alternatives,
        }


def match_isotherms(isotherms: Sequence[PaperIsotherm], datasets: Iterable[Dataset]) -> list[Match]:
    """For each isotherm, the series of the same compounds and temperature that fits it best.

    Series of different sources are never merged, and each stands for its nearest isotherm only.
    """
    systems: dict[frozenset[str], list[int]] = {}
    for index, isotherm in enumerate(isotherms):
        systems.setdefault(frozenset(identities(isotherm.components)), []).append(index)
    candidates: list[list[Match]] = [[] for _ in isotherms]
    for dataset in datasets:
        own = identities(dataset.components)
        indices = systems.get(frozenset(own), [])
        for series in dataset.isotherms() if indices else ():
            gaps = [abs(isotherms[index].T - float(series.T.mean())) for index in indices]
            for index, gap in zip(indices, gaps, strict=True):
                if gap == min(gaps) and gap <= T_TOLERANCE:
                    in_order = own == identities(isotherms[index].components)
                    ordered = series if in_order else series.swapped()
                    candidates[index].append(Match(isotherms[index], ordered))
    return [
        attrs.evolve(min(found, key=_misfit), alternatives=len({_points(m) for m in found}) - 1)
        if found
        else Match(isotherm)
        for isotherm, found in zip(isotherms, candidates, strict=True)
    ]


def _misfit(match: Match) -> tuple[float, ...]:
    """Smaller for measurements that are more likely the paper's own, or else more telling."""
    assert match.data is not None
    gap = abs(float(match.data.T.mean()) - match.isotherm.T)
    agreements = bool(match.points_match) + 2 * bool(match.range_matches)
    has_vapor = not np.isnan(match.data.y1).all()
    # A stray point or two of an isobar must not beat a whole isotherm a little further off.
    return -agreements, -min(len(match.data), 4), round(gap, 2), -has_vapor, -len(match.data)


def _points(match: Match) -> tuple[float, ...]:
    assert match.data is not None
    return tuple(sorted(match.data.P.tolist()))


def gather(sources: Iterable[Source], request: Request) -> list[Reading]:
    """Read files and folders. In a folder, a file that cannot be read costs a warning only."""
    readings = []
    for source in sources:
        if isinstance(source, Dataset):
            readings.append(Reading(source.name, (source,)))
        elif not isinstance(source, str | os.PathLike) or not os.fspath(source):
            raise InputError(f"Data is a folder, a file or a list of datasets, not {source!r}.")
        elif (path := Path(os.path.expanduser(source))).is_dir():  # noqa: PTH111
            readings += _read_folder(path, request)
        elif path.exists():
            readings += read_source(path, request)
        else:
            raise InputError(f"There is no folder or file {str(path)!r}.")
    return readings


def _read_folder(folder: Path, request: Request) -> list[Reading]:
    readings = []
    for path in data_files(folder):
        try:
            readings += read_source(path, request)
        except InputError as error:
            reason = str(error).removeprefix(str(path)).lstrip(":, ")
            readings.append(Reading(str(path), warnings=(f"skipped: {reason}",)))
    if not any(reading.datasets for reading in readings):
        reasons = "".join(f"\n  {r.name}: {r.warnings[0]}" for r in readings[:5] if r.warnings)
        raise InputError(
            f"No file in {folder} ({', '.join(SUFFIXES)}) holds equilibria of a binary mixture."
            + reasons
        )
    return readings
