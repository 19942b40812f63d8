"""Which mixture each row of a block is about.

Columns of names outrank a title or a line of components. These outrank what the caller gives, which
then picks among them. A list of compounds or a citation counts only where nothing else does.
"""

from collections import defaultdict

import attrs
import numpy as np

from tieline.common.errors import InputError
from tieline.compounds.component import Component, cas_of
from tieline.datasets.findings import quoted
from tieline.datasets.grouping import Indices
from tieline.datasets.request import (
    Mixture,
    identities,
    named_component,
    require_known,
    same_compound,
)
from tieline.datasets.tables.block_values import BlockValues
from tieline.datasets.tables.fractions import index_of
from tieline.datasets.tables.layout.context import Context
from tieline.datasets.tables.layout.table import NotUnderstood
from tieline.datasets.tables.words.captions import cited_system
from tieline.datasets.tables.words.meaning import FRACTIONS
from tieline.datasets.tables.words.mixture_titles import System, in_order, listed_system, unnumbered
from tieline.datasets.tables.words.numerals import DITTO, is_missing


@attrs.frozen
class Naming:
    """What a file says of the compounds in some rows: the fields of their context that do."""

    system: System | None
    compound: str
    hints: tuple[str, ...]
    listed: Mixture


def namings(values: BlockValues) -> dict[Naming, Indices]:
    """The rows of each mixture in a block, whether columns, captions or headers name it."""
    in_columns = _in_columns(values)
    runs: dict[tuple[System | None, int], list[int]] = defaultdict(list)
    for row, context in enumerate(values.contexts):
        runs[in_columns[row] if in_columns else None, id(context)].append(row)
    rows: dict[Naming, list[int]] = defaultdict(list)
    for (system, _), indices in runs.items():
        context = values.contexts[indices[0]]
        system = system or _paired(context, context.compound) or context.system
        system = system or _in_headers(values)
        hints = () if system else context.hints
        rows[Naming(system, context.compound, hints, context.listed)] += indices
    return {naming: np.array(sorted(indices)) for naming, indices in rows.items()}


def _in_columns(values: BlockValues) -> list[System]:
    cells = values.cells
    by_number = {column.meaning.number: column for column in values.block.of("component")[::-1]}
    columns = [by_number[n] for n in sorted(by_number, key=lambda n: -1 if n is None else n)]
    columns = [c for c in columns if not all(map(is_missing, cells.at(c.position)))]
    numbered = [column for column in columns if column.meaning.number is not None]
    for column in values.block.of("component"):
        cells.record(column.position, "component" if column in columns else "ignored")
    if len(numbered) >= 2:
        keys = list(zip(*(filled_down(cells.at(c.position)) for c in numbered), strict=True))
        systems = {key: System(tuple(n for n in key if not is_missing(n))) for key in set(keys)}
        return [systems[key] for key in keys]
    if texts := filled_down(values.labels("system")):
        listed = {text: listed_system(text) for text in set(texts)}
        return [listed[text] for text in texts]
    for column in columns:
        names = filled_down(cells.at(column.position))
        if not values.block.of(*FRACTIONS, "activity_coefficient"):
            return [System((name,)) for name in names]
        role = column.meaning.number
        paired = [_paired(c, name, role) for c, name in zip(values.contexts, names, strict=True)]
        if all(paired):
            return list(filter(None, paired))
        if (
            len(set(names)) > 1
            and sum(bool(cas_of(Component(n))) for n in list(set(names))[:5]) > 1
        ):
            raise cells.findings.error(
                "one column names several compounds, but none names the other component. "
                "Add a column 'component 1' or 'component 2'.",
                cells.table.place,
            )
        shown = ", ".join(map(quoted, list(dict.fromkeys(names))[:5]))
        cells.findings.warnings.append(
            f"The column {quoted(column.title)}, with {shown}, is not used."
        )
    return []


def _paired(context: Context, name: str, role: int | None = None) -> System | None:
    """The binary of a title's one compound and a row's. `role` is 1 if that is the solute."""
    pair = context.topic.pair if context.topic else None
    if pair is None and role in (1, 2) and context.compound:
        pair = ("", context.compound) if role == 1 else (context.compound, "")
    if pair is None or not name or name in map(unnumbered, pair):
        return None
    solute, solvent = pair
    return in_order([solute or name, solvent or name], ordered=not solute)


def filled_down(cells: list[str]) -> list[str]:
    """A column of names, in which an empty cell has the name above it."""
    last = ""
    return [last := last if cell in DITTO else cell for cell in cells]


def _in_headers(values: BlockValues) -> System | None:
    subjects = dict.fromkeys(column.meaning.subject for column in values.block.of(*FRACTIONS))
    compounds = {cas_of(Component(name)): name for name in subjects if name}
    names = tuple(name for cas, name in compounds.items() if cas)
    is_part = len(values.cells.request.components) > len(names)
    return System(names, ordered=False) if len(names) >= 2 and not is_part else None


def mixture_of(
    naming: Naming, values: BlockValues, given: Mixture, *, alone: bool
) -> Mixture | None:
    """The components in the order of the table's x1, x2; None if the caller wants other ones.

    `given` came with the grid. `alone` if the file names no other mixture.
    """
    request, findings, place = values.cells.request, values.cells.findings, values.cells.table.place
    system = naming.system
    if system is None and not given:
        system = _suggested(naming, values)
    named = _components(system, naming, values) if system else given
    if not named and not (request.components and alone):
        raise findings.error(
            "the table does not name its components. Give them with -c NAME -c NAME (in Python, "
            "components=[...]), the one that x1 belongs to first, or add a line like "
            "'# components: carbon dioxide; ethanol'.",
            place if not alone else "",
        )
    asked = tuple(_with_listed(component, naming.listed) for component in request.components)
    mixture = request.meet(named or asked)
    if alone and (mixture is None or not named):
        mixture = mixture or request.stand_in(named)
        if mixture is not None:
            require_known(attrs.evolve(request, components=asked))
    if mixture is None:
        findings.other_systems.append(" + ".join(map(str, named)))
        if system is not None and (not system.ordered or len(named) > len(asked)):
            values.cells.findings.leave_out(f"the table at {place}", _about(named, values))
        return None
    if naming.compound and index_of(naming.compound, mixture) is None:
        raise NotUnderstood(
            f"it stands under {quoted(naming.compound)}, which is none of its components"
        )
    if system is not None and not system.ordered and len(mixture) > 1:
        if request.components:
            order = [index_of(component.name, mixture) for component in request.components]
            return tuple(mixture[index] for index in order if index is not None)
        if _solute_is_second(mixture, values):
            findings.notes.append(f"{mixture[0]} is the solute, and was taken as component 2.")
            return mixture[::-1]
        findings.notes.append(f"{mixture[0]} is named first, and was taken as component 1.")
    return mixture


def _solute_is_second(mixture: Mixture, values: BlockValues) -> bool:
    """Whether "Solubility of A in B" has only x2, as where the solvent is numbered first."""
    topic = values.contexts[0].topic
    numbers = {column.meaning.number for column in values.block.of(*FRACTIONS)}
    is_solute = topic is not None and bool(topic.solute) and index_of(topic.solute, mixture) == 0
    return is_solute and len(mixture) == 2 and numbers == {2}


def _about(named: Mixture, values: BlockValues) -> str:
    more = ", not two components" * (len(named) > len(values.cells.request.components) == 2)
    return f"it is about {' + '.join(map(str, named))}{more}"


def _suggested(naming: Naming, values: BlockValues) -> System | None:
    """The mixture that a list, a citation or a lone name suggests, unless the caller gives one."""
    request, findings = values.cells.request, values.cells.findings
    if not request.components and naming.compound and not values.block.of(*FRACTIONS):
        return System((naming.compound,))
    if not request.components and len(naming.listed) == 2:
        return System(tuple(component.name for component in naming.listed), ordered=False)
    for text in reversed(naming.hints):
        if (system := cited_system(text)) is None:
            continue
        cited = tuple(map(Component, system.names))
        if not request.components:
            findings.warnings.append(f"The components were taken from {quoted(text, 100)}.")
            return attrs.evolve(system, ordered=False)
        if all(map(cas_of, cited)) and set(identities(cited)) != set(
            identities(request.components)
        ):
            findings.warnings.append(
                f"The components that you gave differ from {quoted(text, 100)}."
            )
        break
    return None


def _components(system: System, naming: Naming, values: BlockValues) -> Mixture:
    request, findings = values.cells.request, values.cells.findings
    if len(system.names) < 1 + bool(values.block.of(*FRACTIONS)):
        names = ", ".join(map(quoted, system.names))
        raise findings.error(
            f"a table must name two components, as in '# components: CO2; ethanol', not: {names}."
        )
    listed = {component.name: component for component in naming.listed}
    try:
        named = tuple(listed.get(name) or named_component(name) for name in system.names)
    except InputError as error:
        if not request.components:
            raise findings.error(str(error)) from None
        named = tuple(map(Component, system.names))
    if len(set(identities(named))) < len(named):
        raise findings.error(f"a compound comes twice in {' + '.join(system.names)}.")
    return tuple(_with_listed(component, naming.listed) for component in named)


def _with_listed(component: Component, listed: Mixture) -> Component:
    """The component with the constants that the file lists for it, unless it has its own."""
    for other in listed:
        if other is not component and same_compound(component, other):
            known_cas = component.known_cas or (None if cas_of(component) else other.known_cas)
            constants = other.constants | component.constants
            return attrs.evolve(component, known_cas=known_cas).with_values(**constants)
    return component
