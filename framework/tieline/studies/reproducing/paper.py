"""Recomputing a paper's results, and using the parameters that it published."""

import abc
import numbers
import os
from collections.abc import Iterable, Sequence
from typing import ClassVar

from tieline.common.errors import InputError, PluginError, suggest
from tieline.compounds.component import Component
from tieline.core.model import Model, restore_model, structure
from tieline.core.registry import registry
from tieline.datasets.dataset import Dataset
from tieline.datasets.reading import Columns, Constants, Names, Units, make_request
from tieline.datasets.request import identities, parse_components
from tieline.studies.reproducing.matching import (
    T_TOLERANCE,
    PaperIsotherm,
    Source,
    gather,
    match_isotherms,
)
from tieline.studies.reproducing.reproduction import Reproduction
from tieline.studies.reproducing.worksheet import Progress, Worksheet, contents


class Paper(abc.ABC):
    """A publication whose results can be recomputed. A plugin offers one by `tieline_papers`.

    Attributes:
        name: What `reproduce` calls it, such as "lopez2009".
        title: What it is about, in a line.
        citation: The publication.
        doi: Its DOI, or "".
        variants: The names of its models, if it has parameters for more than one.
        kinds: The kinds of measurement that it reads, such as "all". By default, a binary's
            vapour-liquid points.
    """

    name: ClassVar[str]
    title: ClassVar[str]
    citation: ClassVar[str]
    doi: ClassVar[str] = ""
    variants: ClassVar[tuple[str, ...]] = ()
    kinds: ClassVar[str | None] = None

    @abc.abstractmethod
    def isotherms(self) -> Sequence[PaperIsotherm]:
        """The isotherms that the paper used."""

    @abc.abstractmethod
    def run(self, sheet: Worksheet) -> None:
        """Recompute the results from `sheet.matches` or `sheet.datasets`, and write them down."""

    def datasets(self) -> Sequence[Dataset]:
        """The measurements that the paper itself prints, if any."""
        return ()

    def model(self, isotherm: PaperIsotherm, variant: str | None) -> Model:
        """The model with the published parameters of an isotherm."""
        raise InputError(f"{self.name} prints no parameters.")


def paper_names() -> list[str]:
    """The names of the papers that are installed."""
    return sorted(registry().papers)


def find_paper(paper: str | Paper) -> Paper:
    """A paper by name."""
    if isinstance(paper, Paper):
        return paper
    if paper not in paper_names():
        raise InputError(f"Unknown paper {paper!r}. {suggest(paper, paper_names())}")
    found = registry().papers[paper]()
    if not isinstance(found, Paper):
        raise PluginError(f"tieline_papers must give a tl.Paper for {paper!r}, not {found!r}.")
    return found


def reproduce(
    paper: str | Paper,
    data: Source | Iterable[Source] | None = None,
    *,
    components: Names = None,
    units: Units = None,
    columns: Columns = None,
    constants: Constants = None,
    progress: Progress | None = None,
) -> Reproduction:
    """Recompute a paper's results, and set them beside the published ones.

    Args:
        paper: Its name, such as "lopez2009".
        data: Measurements for a paper that does not print its own: a folder, a file, a dataset or
            a list of them. They are matched to its isotherms by compounds and temperature.
        components: As in `read_datasets`, like `units`, `columns` and `constants`.
        progress: Called with what is being computed, how many are done and how many there are.
    """
    found = find_paper(paper)
    request = make_request(components, units, columns, constants, found.kinds)
    own = found.datasets()
    if own and data is not None:
        raise InputError(f"{found.name} prints its own measurements, and takes no other data.")
    if data is None and any(given for given in (components, units, columns, constants)):
        raise InputError("Components, units, columns and constants apply to data; none was given.")
    if data is None:
        data = own
    is_one = isinstance(data, str | os.PathLike | Dataset) or not isinstance(data, Iterable)
    readings = gather([data] if is_one else data, request)  # type: ignore[arg-type, list-item]
    datasets = [dataset for reading in readings for dataset in reading.datasets]
    matches = match_isotherms(found.isotherms(), datasets)
    sheet = Worksheet(matches, readings, progress)
    found.run(sheet)
    return Reproduction(
        found.name,
        found.title,
        found.citation,
        found.doi,
        matches=tuple(matches),
        prints_data=bool(own),
        **contents(sheet),
    )


def published_model(
    paper: str | Paper,
    components: Sequence[str | Component],
    T: float,
    *,
    variant: str | None = None,
) -> Model:
    """The model that a paper fitted to an isotherm, with its parameters as printed.

    Parameters are never interpolated: `T` must be within 0.3 K of one of the paper's isotherms.

    Args:
        paper: Its name, such as "lopez2009".
        components: The two compounds, under any of their names and in either order.
        T: The isotherm's temperature in K.
        variant: Which of the paper's models, if it has several.
    """
    found = find_paper(paper)
    if variant is None and len(found.variants) > 1:
        choices = ", ".join(found.variants)
        raise InputError(f"{found.name} has several models. Choose a variant: {choices}.")
    if variant is not None and variant not in found.variants:
        raise InputError(
            f"{found.name} has no variant {variant!r}. {suggest(variant, found.variants)}"
        )
    pair = parse_components(components)
    if len(pair) != 2:
        raise InputError(f"Give the two compounds of a mixture, not {components!r}.")
    if any(compound.given for compound in pair):
        raise InputError(
            "Published parameters go with the paper's constants, so give the compounds by name. "
            "To change one, use with_parameters on the model."
        )
    isotherm = _nearest(found, pair, T)
    model = found.model(isotherm, variant or next(iter(found.variants), None))
    return model if identities(pair) == identities(isotherm.components) else _swapped(model)


def _nearest(paper: Paper, pair: Sequence[Component], T: float) -> PaperIsotherm:
    if not isinstance(T, numbers.Real):
        raise InputError(f"T must be a temperature in K, not {T!r}.")
    isotherms, wanted = paper.isotherms(), set(identities(pair))
    fitting = [i for i in isotherms if set(identities(i.components)) == wanted]
    if not fitting:
        system = " + ".join(map(str, pair))
        choices = suggest(system, [isotherm.system for isotherm in isotherms])
        raise InputError(f"{paper.name} does not treat {system}. {choices}")
    nearest = min(fitting, key=lambda isotherm: abs(isotherm.T - T))
    if not abs(nearest.T - T) <= T_TOLERANCE:
        printed = ", ".join(f"{value:g}" for value in sorted({i.T for i in fitting}))
        raise InputError(f"{paper.name} has {nearest.system} at {printed} K, not at {T:g} K.")
    return nearest


def _swapped(model: Model) -> Model:
    """The same binary model with its second component first."""
    values, entries = model.parameters, structure(model).numbering.entries
    ordered = {
        (entry.parameter.name, entry.term, entry.members): entry.name
        for entry in entries
        if entry.parameter.scope == "ordered_pair" and entry.name in values
    }
    mirrored = {
        name: values[ordered[parameter, term, members[::-1]]]
        for (parameter, term, members), name in ordered.items()
    }
    items = structure(model).assembly.items
    return restore_model(model.components[::-1], model.constants[::-1], items, values | mirrored)
