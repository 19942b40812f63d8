"""Measured vapour-liquid equilibria of one binary mixture."""

import hashlib
from collections.abc import Callable, Sequence
from typing import Any, Literal

import attrs
import numpy as np
from numpy.typing import ArrayLike

from tieline.common.errors import InputError
from tieline.compounds.component import Component
from tieline.datasets import grouping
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
        columns = _broadcast(dict(zip(COLUMNS, given, strict=True)))
        _check_ranges(columns)
        count = len(columns["T"])
        sources = (source,) * count if isinstance(source, str) else tuple(map(str, source))
        if len(sources) != count:
            raise InputError(f"There are {count} points but {len(sources)} sources.")
        self.__attrs_init__(
            _pair(components), **columns, source=sources, name=name, citation=citation, doi=doi
        )

    def __len__(self) -> int:
        return len(self.T)

    def __getitem__(self, points: ArrayLike | slice) -> "Dataset":
        """The points that a mask, a slice or indices select, as in `data[data.P < 8e6]`."""
        if isinstance(points, slice):
            chosen = np.arange(*points.indices(len(self)))
        else:
            chosen = np.atleast_1d(points)
            if chosen.dtype == bool and chosen.shape == self.T.shape:
                chosen = np.flatnonzero(chosen)
        if chosen.size == 0:
            raise InputError("The selection holds no points.")
        if chosen.ndim != 1 or chosen.dtype.kind not in "iu":
            raise InputError(
                f"Select points by index, by slice or by a mask of {len(self)} values."
            )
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
        if np.ptp(self.T) <= T_TOLERANCE + 1e-9:
            return "isothermal"
        return "isobaric" if self.P.max() <= self.P.min() * (1 + P_TOLERANCE + 1e-9) else "mixed"

    @property
    def label(self) -> str:
        """The conditions in a few words: "313.15 K", "101.3 kPa" or "313.15 to 333.15 K"."""
        if self.kind == "isothermal":
            return f"{self.T.mean():.2f} K"
        if self.kind == "mixed":
            return f"{self.T.min():.2f} to {self.T.max():.2f} K"
        P = self.P.mean()
        return f"{P / 1e6:.5g} MPa" if P >= 1e6 else f"{P / 1e3:.5g} kPa"

    def isotherms(self, *, tolerance: float = T_TOLERANCE) -> list["Dataset"]:
        """Each source's points whose temperatures span at most `tolerance` K, coldest first."""
        _check_tolerance(tolerance)
        groups = self._split(lambda points: grouping.clusters(self.T[points], tolerance))
        return sorted(groups, key=lambda group: round(group.T.mean(), 9))

    def isobars(self, *, tolerance: float = P_TOLERANCE) -> list["Dataset"]:
        """Each source's points whose pressures span at most that fraction, lowest first."""
        _check_tolerance(tolerance)
        groups = self._split(lambda points: grouping.isobaric_clusters(self.P[points], tolerance))
        return sorted(groups, key=lambda group: round(group.P.mean(), 6))

    def groups(
        self, *, T_tolerance: float = T_TOLERANCE, P_tolerance: float = P_TOLERANCE
    ) -> list["Dataset"]:
        """The series to fit one by one, coldest first.

        These are each source's isotherms, or its isobars if it measured at constant pressure.
        A source that held neither constant stays whole.
        """
        _check_tolerance(T_tolerance)
        _check_tolerance(P_tolerance)
        return [self[points] for points in series_of(self, T_tolerance, P_tolerance)]

    def _split(self, divide: Callable[[Indices], list[Indices]]) -> list["Dataset"]:
        sources = grouping.by_source(self.source)
        return [self[points[group]] for points in sources for group in divide(points)]

    @property
    def fingerprint(self) -> str:
        """A hash of the components with their own constants, the numbers and the sources.

        It is the same on every machine, and does not depend on the name or the citation.
        """
        components = [
            (part.name, part.known_cas, [(key, constant.value) for key, constant in part.given])
            for part in self.components
        ]
        digest = hashlib.sha256(ascii((components, self.source)).encode())
        for column in COLUMNS:
            # NaN and zero each have several bit patterns.
            values = np.nan_to_num(getattr(self, column), nan=-1.0) + 0.0
            digest.update(values.astype("<f8").tobytes())
        return digest.hexdigest()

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
        # Rebuilding keeps the arrays read-only, which unpickling them would not.
        return _rebuild, (attrs.asdict(self, recurse=False),)

    def __repr__(self) -> str:
        return f"<Dataset {self.system}, {self.label}, {len(self)} point{'s' * (len(self) != 1)}>"


def _rebuild(arguments: dict[str, Any]) -> Dataset:
    return Dataset(**arguments)


def _pair(components: Sequence[str | Component]) -> tuple[Component, ...]:
    given = list(components) if np.iterable(components) and not isinstance(components, str) else []
    named = all(isinstance(c, Component) or (isinstance(c, str) and c.strip()) for c in given)
    if len(given) != 2 or not named:
        raise InputError(f"A dataset needs a list of two components, not {components!r}.")
    return tuple(c if isinstance(c, Component) else Component(c.strip()) for c in given)


def _broadcast(given: dict[str, ArrayLike | None]) -> dict[str, Floats]:
    arrays = {}
    for column, values in given.items():
        try:
            arrays[column] = np.asarray(np.nan if values is None else values, dtype=np.float64)
        except (TypeError, ValueError) as error:
            raise InputError(f"{column} must hold numbers: {error}.") from None
        if arrays[column].ndim > 1:
            raise InputError(f"{column} takes one value a point, not shape {arrays[column].shape}.")
    lengths = {column: len(array) for column, array in arrays.items() if array.ndim}
    if len(set(lengths.values())) > 1:
        listed = ", ".join(f"{column} has {length}" for column, length in lengths.items())
        raise InputError(f"The columns differ in length: {listed}.")
    count = max(lengths.values(), default=1)
    if count == 0:
        raise InputError("A dataset needs at least one point.")
    columns = {column: np.full(count, array) for column, array in arrays.items()}
    for array in columns.values():
        array.flags.writeable = False
    return columns


def _check_ranges(columns: dict[str, Floats]) -> None:
    for column, values in columns.items():
        if column in ("T", "P"):
            wrong = ~(np.isfinite(values) & (values > 0))
            rule = f"a positive number in {'K' if column == 'T' else 'Pa'}"
        elif column in QUANTITIES:
            wrong, rule = (values < 0) | (values > 1), "a mole fraction from 0 to 1"
        elif column in DENSITIES:
            wrong, rule = (values <= 0) | np.isinf(values), "a positive number in kg/m3"
        else:
            wrong, rule = (values < 0) | np.isinf(values), "finite and not negative"
        if wrong.any():
            index = int(wrong.argmax())
            raise InputError(
                f"{column} must be {rule}, but {column}[{index}] is {values[index]:g}."
            )
    unmeasured = np.isnan(columns["x1"]) & np.isnan(columns["y1"])
    if unmeasured.any():
        raise InputError(
            f"Every point needs x1 or y1, but point {unmeasured.argmax()} has neither."
        )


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


def _check_tolerance(tolerance: float) -> None:
    if not tolerance >= 0:
        raise InputError(f"A tolerance must be zero or positive, not {tolerance!r}.")
