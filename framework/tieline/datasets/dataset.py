"""Measured vapour-liquid equilibria of one binary mixture."""

from collections.abc import Callable, Sequence
from typing import Any, Literal

import attrs
import numpy as np
from numpy.typing import ArrayLike

from tieline.common.errors import InputError
from tieline.common.si_values import si_number
from tieline.compounds.component import Component
from tieline.datasets import arrays, grouping
from tieline.datasets.grouping import P_TOLERANCE, T_TOLERANCE, Floats, Indices
from tieline.datasets.units import complement

QUANTITIES = ("T", "P", "x1", "y1")
DENSITIES = ("density_liquid", "density_vapor")
COLUMNS = (*QUANTITIES, *(f"u_{quantity}" for quantity in QUANTITIES), *DENSITIES)
"""The numeric columns of a dataset."""


@attrs.frozen(init=False, eq=False, repr=False)
class Dataset:
    """Measured points of a binary mixture, in SI units.

    Every column is a read-only array with one value a point; a single number stands for all
    points. Datasets are equal when their components, numbers and sources are.

    Attributes:
        components: The two compounds, given as names or as `Component`s.
        T: Temperature in K.
        P: Pressure in Pa.
        x1: Mole fraction of the first component in the liquid; NaN where not measured.
        y1: The same in the vapour. Each point needs `x1` or `y1`.
        u_T: Standard uncertainty of `T`, NaN where not stated; likewise `u_P`, `u_x1`, `u_y1`.
        density_liquid: In kg/m3, NaN where not measured; likewise `density_vapor`.
        source: For each point, the measurement that it comes from, or "".
        name: The bundled name, or the file that the points were read from.
        citation: The publication.
        doi: Its DOI.
    """

    components: tuple[Component, ...]
    T: Floats
    P: Floats
    x1: Floats
    y1: Floats
    u_T: Floats
    u_P: Floats
    u_x1: Floats
    u_y1: Floats
    density_liquid: Floats
    density_vapor: Floats
    source: tuple[str, ...]
    name: str
    citation: str
    doi: str

    def __init__(
        self,
        components: Sequence[str | Component],
        T: ArrayLike,
        P: ArrayLike,
        x1: ArrayLike | None = None,
        y1: ArrayLike | None = None,
        *,
        u_T: ArrayLike | None = None,
        u_P: ArrayLike | None = None,
        u_x1: ArrayLike | None = None,
        u_y1: ArrayLike | None = None,
        density_liquid: ArrayLike | None = None,
        density_vapor: ArrayLike | None = None,
        source: str | Sequence[str] = "",
        name: str = "",
        citation: str = "",
        doi: str = "",
    ) -> None:
        given = (T, P, x1, y1, u_T, u_P, u_x1, u_y1, density_liquid, density_vapor)
        columns = arrays.per_point(dict(zip(COLUMNS, given, strict=True)))
        unmeasured = np.isnan(columns["x1"]) & np.isnan(columns["y1"])
        if unmeasured.any():
            raise InputError(
                f"Every point needs x1 or y1, but point {unmeasured.argmax()} has neither."
            )
        sources = arrays.labels(source, len(unmeasured), "sources")
        if len(pair := arrays.components(components)) != 2:
            raise InputError(f"A dataset needs a list of two components, not {components!r}.")
        self.__attrs_init__(pair, **columns, source=sources, name=name, citation=citation, doi=doi)

    def __len__(self) -> int:
        return len(self.T)

    def __getitem__(self, points: ArrayLike | slice) -> "Dataset":
        """The points that a mask, a slice or indices select, as in `data[data.P < 8e6]`."""
        chosen = arrays.selection(points, len(self))
        columns = {column: getattr(self, column)[chosen] for column in COLUMNS}
        return self.replace(**columns, source=[self.source[index] for index in chosen.tolist()])

    def replace(self, **changes: Any) -> "Dataset":
        """A copy with other values of some arguments, as in `data.replace(u_P=2e4)`."""
        return attrs.evolve(self, **changes)

    def swapped(self) -> "Dataset":
        """The same measurements with the second component first."""
        x2, y2 = complement(self.x1), complement(self.y1)
        return self.replace(components=self.components[::-1], x1=x2, y1=y2)

    @property
    def x(self) -> Floats:
        """The liquid mole fractions of both components, one row a point."""
        return np.column_stack([self.x1, 1 - self.x1])

    @property
    def y(self) -> Floats:
        """The vapour mole fractions of both components, one row a point."""
        return np.column_stack([self.y1, 1 - self.y1])

    @property
    def system(self) -> str:
        """The components' names, as in "carbon dioxide + ethanol"."""
        return " + ".join(component.name for component in self.components)

    @property
    def kind(self) -> Literal["isothermal", "isobaric", "mixed"]:
        """What is constant, within the default tolerances of `isotherms` and `isobars`."""
        if grouping.is_isothermal(self.T):
            return "isothermal"
        return "isobaric" if grouping.is_isobaric(self.P) else "mixed"

    @property
    def label(self) -> str:
        """The conditions in a few words: "313.15 K", "101.3 kPa" or "313.15 to 333.15 K"."""
        return grouping.label(self.T, self.P)

    def isotherms(self, *, tolerance: float = T_TOLERANCE) -> list["Dataset"]:
        """Each source's points whose temperatures span at most `tolerance` K, coldest first."""
        tolerance = _checked_tolerance(tolerance, "K")
        groups = self._split(lambda points: grouping.clusters(self.T[points], tolerance))
        return sorted(groups, key=lambda group: round(group.T.mean(), 9))

    def isobars(self, *, tolerance: float = P_TOLERANCE) -> list["Dataset"]:
        """Each source's points whose pressures span at most that fraction, lowest first."""
        tolerance = _checked_tolerance(tolerance)
        groups = self._split(lambda points: grouping.isobaric_clusters(self.P[points], tolerance))
        return sorted(groups, key=lambda group: round(group.P.mean(), 6))

    def groups(
        self, *, T_tolerance: float = T_TOLERANCE, P_tolerance: float = P_TOLERANCE
    ) -> list["Dataset"]:
        """The series to fit one by one, coldest first.

        These are each source's isotherms, or its isobars if it measured at constant pressure.
        A source that held neither constant stays whole.
        """
        tolerances = _checked_tolerance(T_tolerance, "K"), _checked_tolerance(P_tolerance)
        return [self[points] for points in series_of(self, *tolerances)]

    def _split(self, divide: Callable[[Indices], list[Indices]]) -> list["Dataset"]:
        sources = grouping.by_source(self.source)
        return [self[points[group]] for points in sources for group in divide(points)]

    @property
    def fingerprint(self) -> str:
        """A hash of the components with their own constants, the numbers and the sources.

        It is the same on every machine, and does not depend on the name or the citation.
        """
        numbers = (getattr(self, column) for column in COLUMNS)
        return arrays.fingerprint(self.components, self.source, numbers)

    def to_frame(self) -> Any:
        """A pandas data frame that `read_dataset` reads back, with the units in its header."""
        try:
            import pandas
        except ImportError:
            raise InputError("Data frames need pandas: pip install 'tieline[pandas]'.") from None
        headers = ("T/K", "P/Pa", "x1", "y1", "u(T)/K", "u(P)/Pa", "u(x1)", "u(y1)")
        densities = ("liquid density/(kg/m3)", "vapor density/(kg/m3)")
        columns: dict[str, Any] = {
            header: getattr(self, column)
            for header, column in zip(headers + densities, COLUMNS, strict=True)
            if column in QUANTITIES or not np.isnan(getattr(self, column)).all()
        }
        frame = pandas.DataFrame(columns | ({"source": self.source} if any(self.source) else {}))
        frame.attrs.update(components=self.components, citation=self.citation, doi=self.doi)
        return frame

    def __eq__(self, other: object) -> bool:
        return self.fingerprint == other.fingerprint if isinstance(other, Dataset) else False

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __reduce__(self) -> tuple[Any, ...]:
        return arrays.rebuild, (Dataset, attrs.asdict(self, recurse=False))

    def __repr__(self) -> str:
        return f"<Dataset {self.system}, {self.label}, {len(self)} point{'s' * (len(self) != 1)}>"


def series_of(
    data: Dataset, T_tolerance: float = T_TOLERANCE, P_tolerance: float = P_TOLERANCE
) -> list[Indices]:
    """The places of the points of each of `data.groups()`."""
    series = [
        points[group]
        for points in grouping.by_source(data.source)
        for group in grouping.series(data.T[points], data.P[points], T_tolerance, P_tolerance)
    ]
    return sorted(series, key=lambda points: round(data.T[points].mean(), 9))


def _checked_tolerance(given: float, unit: str = "") -> float:
    tolerance = si_number("tolerance", given, unit)
    if not tolerance >= 0:
        raise InputError(f"A tolerance must be zero or positive, not {given!r}.")
    return tolerance
