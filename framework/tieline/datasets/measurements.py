"""Measured points of one kind, for a mixture of any number of components."""

from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike

from tieline.common.errors import InputError, suggest
from tieline.compounds.component import Component
from tieline.datasets import arrays, grouping
from tieline.datasets.dataset import DENSITIES, Dataset
from tieline.datasets.grouping import Floats, Indices
from tieline.datasets.kinds import Kind, Property, kind_named

FRACTIONS = ("x", "y", "x_second")
MEASURED = ("T", "P", *FRACTIONS, "value")
NUMBERS = (*MEASURED, *(f"u_{quantity}" for quantity in MEASURED), *DENSITIES)
"""The arrays of floats."""
NO_SOLUTE = -1


@attrs.frozen(init=False, eq=False, repr=False)
class Measurements:
    """Measured points of one kind, in SI units.

    Every array is read-only, with one entry a point and NaN where nothing was measured; a single
    number or composition stands for all points. A composition is a row of mole fractions. Its last
    may be left off, so a binary's compositions may be given as the first component's fractions.

    Attributes:
        components: The compounds, given as names or as `Component`s.
        kind: "vle", "lle", "vlle", "critical", "azeotrope", "excess_enthalpy",
            "excess_heat_capacity", "excess_volume", "density", "speed_of_sound",
            "activity_coefficient", "solid_solubility", or one that a plugin adds. The class of
            a `Property` that is not installed may stand for its name.
        T: Temperature in K.
        P: Pressure in Pa.
        x: The liquid, or the whole mixture if the kind tells no phases apart.
        y: The vapour.
        x_second: The other liquid. The two may come in either order.
        value: The property: in J/mol, J/(mol K), m3/mol, kg/m3 or m/s.
        solute: The index of the component that an activity coefficient is of, or that is solid,
            given as an index or a name. It is -1 for other kinds.
        u_T: Standard uncertainty of `T`; likewise `u_P`, `u_x`, `u_y`, `u_x_second`, `u_value`.
        density_liquid: Of a liquid in equilibrium, in kg/m3; likewise `density_vapor`.
        source: For each point, the measurement that it comes from, or "".
        sheet: For each point, the workbook's sheet that holds it, or "".
        name: The file that the points were read from.
        citation: The publication.
        doi: Its DOI.
    """

    components: tuple[Component, ...]
    kind: str
    T: Floats
    P: Floats
    x: Floats
    y: Floats
    x_second: Floats
    value: Floats
    solute: Indices
    u_T: Floats
    u_P: Floats
    u_x: Floats
    u_y: Floats
    u_x_second: Floats
    u_value: Floats
    density_liquid: Floats
    density_vapor: Floats
    source: tuple[str, ...]
    sheet: tuple[str, ...]
    name: str
    citation: str
    doi: str

    def __init__(
        self,
        components: Sequence[str | Component],
        kind: str | type[Property],
        T: ArrayLike,
        P: ArrayLike,
        x: ArrayLike | None = None,
        y: ArrayLike | None = None,
        x_second: ArrayLike | None = None,
        value: ArrayLike | None = None,
        *,
        solute: ArrayLike | None = None,
        u_T: ArrayLike | None = None,
        u_P: ArrayLike | None = None,
        u_x: ArrayLike | None = None,
        u_y: ArrayLike | None = None,
        u_x_second: ArrayLike | None = None,
        u_value: ArrayLike | None = None,
        density_liquid: ArrayLike | None = None,
        density_vapor: ArrayLike | None = None,
        source: str | Sequence[str] = "",
        sheet: str | Sequence[str] = "",
        name: str = "",
        citation: str = "",
        doi: str = "",
    ) -> None:
        described = kind_named(kind)
        mixture = _mixture(components, described)
        if len(mixture) == 1 and x is None:
            x = 1.0
        given = (T, P, x, y, x_second, value, u_T, u_P, u_x, u_y, u_x_second, u_value)
        numbers = arrays.per_point(
            dict(zip(NUMBERS, (*given, density_liquid, density_vapor), strict=True)),
            FRACTIONS,
            len(mixture),
            described.unit,
        )
        _check_fits(described, numbers)
        count = len(numbers["T"])
        self.__attrs_init__(
            mixture,
            described.name,
            **numbers,
            solute=_solutes(solute, mixture, described, count),
            source=arrays.labels(source, count, "sources"),
            sheet=arrays.labels(sheet, count, "sheets"),
            name=name,
            citation=citation,
            doi=doi,
        )

    def __len__(self) -> int:
        return len(self.T)

    def __getitem__(self, points: ArrayLike | slice) -> "Measurements":
        """The points that a mask, a slice or indices select, as in `data[data.P < 8e6]`."""
        chosen = arrays.selection(points, len(self))
        return self.replace(
            **{name: getattr(self, name)[chosen] for name in (*NUMBERS, "solute")},
            source=[self.source[index] for index in chosen.tolist()],
            sheet=[self.sheet[index] for index in chosen.tolist()],
        )

    def replace(self, **changes: Any) -> "Measurements":
        """A copy with other values of some arguments, as in `data.replace(u_value=2.0)`."""
        return attrs.evolve(self, **changes)

    def reordered(self, order: Sequence[int | str]) -> "Measurements":
        """The same points with the components in this order, given by index or by name."""
        indices = [_index(item, self.components) for item in order]
        if sorted(indices) != list(range(len(self.components))):
            raise InputError(f"An order names each of {self.system} once, which {order!r} is not.")
        if indices == sorted(indices):
            return self
        rows = (*FRACTIONS, *(f"u_{fraction}" for fraction in FRACTIONS))
        return self.replace(
            components=[self.components[index] for index in indices],
            solute=np.where(self.solute < 0, NO_SOLUTE, np.argsort(indices)[self.solute]),
            **{name: getattr(self, name)[:, indices] for name in rows},
        )

    @property
    def system(self) -> str:
        """The components' names, as in "methanol + hexane"."""
        return " + ".join(component.name for component in self.components)

    @property
    def label(self) -> str:
        """The conditions in a few words: "313.15 K", "298.15 K, 100 kPa" or "300 to 330 K"."""
        return grouping.label(self.T, self.P, both=bool(kind_named(self.kind).symbol))

    def series(self) -> list[Indices]:
        """The points of each curve that one source measured, coldest first.

        A binary's equilibria form isotherms or isobars. Those of more components, and a property's
        points, form a curve at one T and P if they can. Critical points, azeotropes and
        three-phase points form one line.
        """
        kind, found = kind_named(self.kind), []
        for points in grouping.by_source(list(zip(self.source, self.solute.tolist(), strict=True))):
            on_surface = kind.symbol or len(self.components) > 2
            divide = grouping.states if on_surface else grouping.series
            groups = (
                [np.arange(len(points))] if kind.line else divide(self.T[points], self.P[points])
            )
            found += [points[group] for group in groups]
        return sorted(found, key=lambda points: round(self.T[points].mean(), 9))

    def groups(self) -> list["Measurements"]:
        """Each of the `series` as measurements of its own."""
        return [self[points] for points in self.series()]

    @property
    def is_binary_vle(self) -> bool:
        """Whether `to_dataset` applies."""
        return len(self.components) == 2 and self.kind in ("vle", "azeotrope")

    def to_dataset(self) -> Dataset:
        """A binary's vapour-liquid points as a `Dataset`. An azeotrope has x1 = y1."""
        if not self.is_binary_vle:
            raise InputError(f"A Dataset holds binary vapour-liquid points, not {self!r}.")
        y, u_y = (self.y, self.u_y) if self.kind == "vle" else (self.x, self.u_x)
        return Dataset(
            x1=self.x[:, 0],
            y1=y[:, 0],
            u_x1=self.u_x[:, 0],
            u_y1=u_y[:, 0],
            **{name: getattr(self, name) for name in _SHARED},
        )

    @property
    def fingerprint(self) -> str:
        """A hash of the kind, the components with their own constants, the numbers and sources.

        It is the same on every machine, and does not depend on the name, sheets or citation.
        """
        numbers = [getattr(self, name) for name in (*NUMBERS, "solute")]
        return arrays.fingerprint(self.components, (self.kind, *self.source), numbers)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Measurements) and self.fingerprint == other.fingerprint

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __reduce__(self) -> tuple[Any, ...]:
        return arrays.rebuild, (Measurements, attrs.asdict(self, recurse=False))

    def __repr__(self) -> str:
        points = f"{len(self)} point{'s' * (len(self) != 1)}"
        return f"<Measurements {self.kind}, {self.system}, {self.label}, {points}>"


_SHARED = ("components", "T", "P", "u_T", "u_P", *DENSITIES, "source", "name", "citation", "doi")


def as_measurements(data: Dataset | Measurements) -> Measurements:
    """The data itself, or a `Dataset` as measurements of the kind "vle"."""
    if isinstance(data, Measurements):
        return data
    fractions = {name: getattr(data, f"{name}1")[:, None] for name in ("x", "y", "u_x", "u_y")}
    return Measurements(kind="vle", **fractions, **{name: getattr(data, name) for name in _SHARED})


def _mixture(components: Sequence[str | Component], kind: Kind) -> tuple[Component, ...]:
    mixture = arrays.components(components)
    if len(mixture) < (1 if kind.pure else 2):
        least = "one component" if kind.pure else "two components"
        raise InputError(f"{kind.name} needs a list of at least {least}, not {components!r}.")
    if len({component.name for component in mixture}) < len(mixture):
        raise InputError(f"A component comes twice in {[str(c) for c in mixture]}.")
    return mixture


def _check_fits(kind: Kind, numbers: dict[str, Floats]) -> None:
    """Each point must hold what its kind needs, and nothing that it would ignore."""
    for name in MEASURED:
        if name not in kind.quantities and not np.isnan(numbers[name]).all():
            raise InputError(f"{kind.name} has no {name}, only {', '.join(kind.quantities)}.")
    lacking = np.all([np.isnan(numbers[name][:, 0]) for name in kind.fractions], axis=0)
    if lacking.any() and not kind.optional:
        needed = " or ".join(kind.fractions)
        raise InputError(f"{kind.name} needs {needed}, but point {lacking.argmax()} has none.")
    if kind.symbol:
        value = numbers["value"]
        rule = f"a {'positive' if kind.positive else 'finite'} number"
        wrong = ~np.isfinite(value) | (kind.positive & (value <= 0))
        arrays.refuse("value", value, wrong, f"{rule} in {kind.unit}" if kind.unit else rule)


def _solutes(given: Any, mixture: tuple[Component, ...], kind: Kind, count: int) -> Indices:
    items = np.atleast_1d(NO_SOLUTE if given is None else given).tolist()
    if len(items) not in (1, count):
        raise InputError(f"There are {count} points but {len(items)} solutes.")
    if not kind.has_solute:
        if any(item != NO_SOLUTE for item in items):
            raise InputError(f"{kind.name} has no solute.")
        return arrays.read_only(np.full(count, NO_SOLUTE, dtype=np.intp))
    if given is None:
        raise InputError(f"{kind.name} needs solute=, the component that each point is about.")
    return arrays.read_only(np.full(count, [_index(item, mixture) for item in items], np.intp))


def _index(item: Any, mixture: tuple[Component, ...]) -> int:
    names = [component.name for component in mixture]
    if isinstance(item, int | np.integer) and 0 <= item < len(names):
        return int(item)
    if isinstance(item, str | Component) and str(item) in names:
        return names.index(str(item))
    raise InputError(
        f"{item!r} is no component's name, nor an index from 0 to {len(names) - 1}. "
        f"{suggest(str(item), names)}"
    )
