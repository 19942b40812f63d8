"""What each row of a block is a point of.

A row's own marker outranks a header like "P dew", which outranks a title. Without any of these the
columns decide. What could be either of two things is an error.
"""

import numpy as np
from numpy.typing import NDArray

from tieline.datasets.findings import quoted
from tieline.datasets.grouping import Indices
from tieline.datasets.tables.block_values import BlockValues
from tieline.datasets.tables.layout.context import Topic
from tieline.datasets.tables.layout.table import NotUnderstood
from tieline.datasets.tables.remarks import unknown_columns
from tieline.datasets.tables.words.markers import EQUILIBRIA, NOT_READ, PROPERTIES
from tieline.datasets.tables.words.meaning import FRACTIONS

STATE = "single"
"""The label of a row that gives properties of one state, and no equilibrium."""
Labels = NDArray[np.str_]

_SAYS_SOMETHING = EQUILIBRIA | NOT_READ.keys() | {STATE}
_LINES = frozenset(["critical", "azeotrope", "vlle"])
_GENERAL = frozenset(["vle", "saturated"])


def label_rows(values: BlockValues, markers: list[str], in_header: str, rows: Indices) -> Labels:
    """For each row one of `EQUILIBRIA` or `NOT_READ`, or `STATE`, or "" for any equilibrium."""
    block = values.block
    own = [markers[row] for row in rows.tolist()]
    # In a table of densities, "liquid" and "vapour" name the one phase.
    is_state = bool(block.properties) and not block.has_two_phases
    synonyms = {"liquid": STATE if is_state else "bubble", "vapour": STATE if is_state else "dew"}
    if block.of("solid"):
        in_header = "solid_solubility"
    labels, by_topic = [], dict[Topic | None, str]()
    for row, marker in zip(rows.tolist(), own, strict=True):
        topic = values.contexts[row].topic
        if marker in _SAYS_SOMETHING and not (marker in _GENERAL and in_header):
            label = marker
        elif topic and "calculated" in topic.kinds and marker != "measured":
            label = "calculated"
        elif in_header:
            label = in_header
        else:
            if topic not in by_topic:
                by_topic[topic] = _by_title(values, topic, set(own)) or _by_columns(values, topic)
            label = by_topic[topic]
        labels.append(synonyms.get(label, label))
    return np.array(labels, dtype=f"U{max(map(len, _SAYS_SOMETHING))}")


def _by_title(values: BlockValues, topic: Topic | None, marked: set[str]) -> str:
    """What a title makes of the rows that have no marker; "" if it leaves that to the columns."""
    if topic is None:
        return ""
    block, kinds = values.block, topic.kinds - {"calculated"}
    named = set(kinds & _SAYS_SOMETHING) - (set() if block.properties else {STATE})
    if named and "equilibrium" in kinds and " and " in topic.text.lower():
        named.add("vle")
    if block.has_two_phases:
        return _with_two_phases(values, named)
    if "partial molar" in kinds and block.of("volume") and not block.of("density"):
        raise NotUnderstood(f"under {quoted(topic.text)}, its volumes may not be the mixture's")
    if block.properties:
        has_excess = any(c.meaning.quantity.startswith("excess") for c in block.properties)
        if has_excess or (kinds & PROPERTIES and not named & {"bubble", "dew", "saturated"}):
            return STATE
    elif kinds & PROPERTIES and not (
        named or block.of("y") or kinds & {"equilibrium", "solubility"}
    ):
        raise NotUnderstood(f"it stands under {quoted(topic.text)}, but has no such column")
    if len(named) > 1:
        named -= marked  # the rows of that kind say so themselves
    if len(named) > 1 and not (block.of("T") and block.of("P")):
        named -= _LINES  # an isotherm or isobar crosses such a line only once or twice
    if named & {"bubble", "dew", "liquid", "vapour"} or named >= _GENERAL:
        named = named - _GENERAL or {"vle"}
    if len(named) > 1 and block.of("y"):
        return "vle"
    if len(named) > 1:
        raise values.cells.findings.error(
            f"{quoted(topic.text, 100)} names several kinds of point, and nothing says which these "
            "are. Give the table a title like 'Bubble points', or a column 'kind'.",
            values.cells.table.place,
        )
    return next(iter(named), "")


def _with_two_phases(values: BlockValues, named: set[str]) -> str:
    block = values.block
    if named and named <= NOT_READ.keys():
        return min(named)
    if block.of("x_second") and named == {"lle"} and not block.of("y"):
        return "lle"
    if block.of("x_second"):
        return "vlle" if named == {"vlle"} else "vle" if named and named <= _GENERAL else ""
    if named in ({"critical"}, {"azeotrope"}):
        x, y = (values.cells.at(block.of(phase)[0].position) for phase in "xy")
        return named.pop() if x == y else "vle"
    return named.pop() if named in ({"lle"}, {"vlle"}) else "vle"


def _by_columns(values: BlockValues, topic: Topic | None) -> str:
    """What rows are that nothing else describes."""
    block, cells = values.block, values.cells
    if block.has_two_phases or block.of("y", "partial"):
        return ""
    if block.properties:
        is_titled = topic is not None and "solubility" in topic.kinds
        return "" if _are_by_products(values, is_titled=is_titled) else STATE
    for position in unknown_columns(cells):
        title = cells.title(position)
        borrows = any(
            c and c.carried and not block.of(c.quantity)
            for c in (values.contexts[0].T, values.contexts[0].P)
        )
        if borrows or has_free_state(values):
            raise NotUnderstood(
                f"it holds {quoted(title)}, which is no kind of measurement that is read. If its "
                "rows are bubble points, give it that title"
            )
    return ""


def _are_by_products(values: BlockValues, *, is_titled: bool) -> bool:
    """Whether a block's properties only come with its bubble points, as a liquid's density may."""
    block = values.block
    meanings = [column.meaning for column in block.properties]
    if not block.of("P") or not block.of(*FRACTIONS) or has_free_state(values):
        return False
    if all(
        m.quantity in ("density", "volume") and (is_titled or m.phase or m.marker == "saturated")
        for m in meanings
    ):
        return all(meaning.marker != "single" for meaning in meanings)
    pressures = values.cells.at(block.of("P")[0].position)
    if len(meanings) < 2 or 2 * len(set(pressures)) <= len(pressures) + 1:
        return False
    if any(meaning.quantity != "activity_coefficient" or meaning.dilute for meaning in meanings):
        return False
    values.cells.findings.warnings.append(
        f"The table at {values.cells.table.place} was read as bubble points. To read its activity "
        "coefficients instead, give it the title 'Activity coefficients'."
    )
    return True


def has_free_state(values: BlockValues) -> bool:
    """Whether T, P and x vary independently, which a binary's two phases would not allow."""
    block, contexts = values.block, values.contexts
    if len(block.of(*FRACTIONS)) > 1:
        return False

    def given(quantity: str, *columns: str) -> list[object]:
        found = block.of(*columns)
        return (
            [*values.cells.at(found[0].position)]
            if found
            else [getattr(c, quantity) for c in contexts]
        )

    states = set(
        zip(given("T", "T"), given("P", "P", "partial"), given("x", *FRACTIONS), strict=True)
    )
    pairs = [{state[:skip] + state[skip + 1 :] for state in states} for skip in range(3)]
    return len(states) > 2 and 2 * min(map(len, pairs)) < len(states)
