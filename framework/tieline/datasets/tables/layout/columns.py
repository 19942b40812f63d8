"""From a header's titles to columns, and from columns to the blocks that stand side by side."""

import functools

import attrs

from tieline.datasets.request import ColumnChoice
from tieline.datasets.tables.words.conditions import Condition, split_header
from tieline.datasets.tables.words.headers import parse_header, plugin_header, unit_in
from tieline.datasets.tables.words.meaning import FRACTIONS, LABELS, UNREAD, Meaning
from tieline.datasets.tables.words.numerals import PLAIN_NUMBER


@attrs.frozen(cache_hash=True)
class Column:
    """A column that is read: where it is, and its header as written and as understood.

    Where its cells are lists, it stands for the item `part` of each.
    """

    position: int
    title: str
    meaning: Meaning
    condition: Condition | None = None
    part: int | None = None

    @property
    def is_number(self) -> bool:
        """Whether it holds numbers rather than labels."""
        return self.meaning.quantity not in LABELS


@attrs.frozen
class Block:
    """The columns that together give one point a row. It may `share` some with the first block."""

    own: tuple[Column, ...]
    shared: tuple[Column, ...] = ()

    def of(self, *quantities: str) -> list[Column]:
        """The columns that hold any of these quantities."""
        return [c for c in self.own + self.shared if c.meaning.quantity in quantities]

    @functools.cached_property
    def quantities(self) -> frozenset[str]:
        """The conditions, compositions and properties that it has columns for."""
        return frozenset(
            c.meaning.quantity for c in self.own + self.shared if c.meaning.is_measured
        )

    @property
    def properties(self) -> list[Column]:
        """The columns of values such as densities and excess enthalpies."""
        return [column for column in self.own if column.meaning.is_property]

    @property
    def has_two_phases(self) -> bool:
        """Whether it has the compositions of two phases."""
        return len(self.quantities & {"x", "x_second", "y"}) > 1

    @property
    def markers(self) -> list[str]:
        """The kinds of point that its headers name, as "P bubble" and "P dew" do."""
        named = (column.meaning.marker for column in self.own if not column.meaning.is_property)
        return [name for name in dict.fromkeys(named) if name]

    @property
    def shows_kind(self) -> bool:
        """Whether the columns alone tell what kind of point it holds."""
        return bool(self.has_two_phases or self.properties or self.markers or self.of("kind", "y"))

    def by_marker(self) -> list[tuple[str, "Block"]]:
        """One block for each kind of point that has its own column of T, P or x."""
        columns = self.own + self.shared
        plain = {c.meaning.quantity for c in columns if not c.meaning.marker}
        rivals = {c.meaning.marker for c in columns if c.meaning.quantity in plain} - {""}
        # Beside a plain column of P, one of Psat or Pc is not about the row's own point.
        beside = rivals - {"bubble", "dew"}
        if "bubble" in rivals and "dew" not in self.markers:
            return [("", self)]  # the two columns must then agree
        markers = [name for name in self.markers if name not in beside]
        views = []
        for name in [""] * bool(rivals - beside or not markers) + markers:
            marked = {c.meaning.quantity for c in columns if name and c.meaning.marker == name}
            dropped = set()
            if len(markers) > 1 and self.of("x") and self.of("y"):
                dropped = {"x" if name == "dew" else "y"}
            kept = {
                c
                for c in columns
                if c.meaning.is_property
                or (c.meaning.marker == (name if c.meaning.quantity in marked else ""))
            } - set(self.of(*dropped))
            own, shared = ([c for c in part if c in kept] for part in (self.own, self.shared))
            views.append((name, Block(tuple(own), tuple(shared))))
        return views


def read_titles(titles: list[str]) -> list[Column]:
    """The columns among these titles that are understood."""
    parts = [split_header(title) if title else ("", None) for title in titles]
    meanings = [parse_header(text) for text, _ in parts]
    if any(meaning.is_measured for meaning in meanings):
        meanings = [
            plugin_header(text)
            if text[:1].isalpha() and meaning.quantity in ("", "other")
            else meaning
            for (text, _), meaning in zip(parts, meanings, strict=True)
        ]
    columns = [
        Column(position, titles[position], meaning, parts[position][1])
        for position, meaning in enumerate(meanings)
        if meaning.quantity not in UNREAD
    ]
    return _with_second_liquid(columns)


def _with_second_liquid(columns: list[Column]) -> list[Column]:
    """Where fractions name two liquids, the one named later is `x_second`. A third is not read."""
    liquids = list(dict.fromkeys(c.meaning.phase for c in columns if c.meaning.quantity == "x"))
    if len(liquids) < 2:
        return columns
    if len(liquids) > 2 and "" in liquids:  # beside two liquids, plain fractions are their feed
        liquids.remove("")
    names = {"": "z"} | dict(zip(liquids, ("x", "x_second"), strict=False))
    found = []
    for column in columns:
        quantity, liquid = column.meaning.quantity, column.meaning.phase
        if quantity == "x" or (quantity == "u_x" and liquid):
            if liquid not in names:
                continue
            meaning = attrs.evolve(column.meaning, quantity=quantity[:-1] + names[liquid])
            found.append(attrs.evolve(column, meaning=meaning))
        else:
            found.append(column)
    return found


def is_header(row: list[str]) -> bool:
    """Whether a row names at least two conditions, fractions or properties."""
    if len(row) == 1:
        return False
    meanings = [column.meaning for column in read_titles(row) if column.meaning.is_measured]
    found = {(meaning.quantity, meaning.number, meaning.subject) for meaning in meanings}
    enough = len(found) >= 2 or any(meaning.dilute for meaning in meanings)
    return enough and sum(bool(PLAIN_NUMBER.fullmatch(cell)) for cell in row) < 2


def normalised(title: str) -> str:
    """A title as the `columns` option matches it."""
    return " ".join(title.lstrip("#").casefold().split())


def chosen_columns(titles: list[str], originals: list[str], choice: ColumnChoice) -> list[Column]:
    """The columns, with the caller's choices in place of the file's headers.

    A chosen column keeps the unit in the file's header, unless the choice gives one.
    """
    meanings = dict(choice.by_position)
    for position, title in enumerate(originals):
        if normalised(title) in choice.by_title:
            meanings[position] = choice.by_title[normalised(title)]
    chosen = []
    for position, text in meanings.items():
        title = titles[position] if position < len(titles) else ""
        meaning, written = parse_header(text), parse_header(title)
        if meaning.is_measured and meaning.unit is None and meaning.scale == 1:
            unit = written.unit if written.quantity == meaning.quantity else None
            meaning = attrs.evolve(
                meaning, unit=unit or unit_in(title, meaning.quantity), scale=written.scale
            )
        if meaning.quantity:
            chosen.append(Column(position, title or text, meaning))
    replaced = {(column.meaning.quantity, column.meaning.phase) for column in chosen}
    kept = [
        column
        for column in ([] if choice.complete else read_titles(titles))
        if column.position not in meanings
        and (column.meaning.quantity, column.meaning.phase) not in replaced
    ]
    return _with_second_liquid(sorted(chosen + kept, key=lambda column: column.position))


def side_by_side(columns: list[Column], titles: list[str]) -> list[Block]:
    """Split the columns where a header comes again, or has another condition.

    A column without a title sets tables apart.
    """
    groups: list[list[Column]] = [[]]
    for column in columns:
        seen = [other.meaning for other in groups[-1] if other.meaning.is_measured]
        if column.meaning in seen:
            start = len(groups[-1]) if column.meaning == seen[0] else _after_gap(groups[-1], titles)
            groups[-1:] = groups[-1][:start], groups[-1][start:]
        elif column.condition and any(_contradict(column, other) for other in groups[-1]):
            groups.append([])
        groups[-1].append(column)
    blocks = []
    repeated = {column.meaning.quantity for group in groups[1:] for column in group}
    for group in groups:
        has = {column.meaning.quantity for column in group}
        lacking = {"T", "P", "component", "system", "u_T"} - has
        if not has.intersection(FRACTIONS):
            lacking.update(FRACTIONS)
        if "P" in lacking:
            lacking.add("u_P")
        lacking -= repeated
        kinds = {any(column.meaning.is_property for column in own) for own in (groups[0], group)}
        if len(kinds) > 1 and _follows_gap(group[0], titles):
            lacking.clear()  # an equilibrium's T and P are not those of a property beside it
        shared = [column for column in groups[0] if column.meaning.quantity in lacking]
        blocks.append(Block(tuple(group), tuple(shared)))
    return blocks


def _contradict(one: Column, other: Column) -> bool:
    """Whether their headers give two values of one condition."""
    first, second = one.condition, other.condition
    return bool(first and second and first.quantity == second.quantity and first != second)


def _follows_gap(column: Column, titles: list[str]) -> bool:
    return titles[column.position - 1 : column.position] == [""]


def _after_gap(group: list[Column], titles: list[str]) -> int:
    """Where the last columns start, if they are the T and P of the next table."""
    for start in reversed(range(2, len(group))):
        if group[start].meaning.quantity not in ("T", "P"):
            break
        if _follows_gap(group[start], titles):
            return start
    return len(group)
