"""What the captions read so far say about the points below them, and how long that holds."""

import contextlib
import math
import re
from collections.abc import Iterator, Sequence
from typing import Any

import attrs

from tieline.compounds.component import Component
from tieline.datasets.findings import Findings, quoted
from tieline.datasets.tables.layout.columns import Block
from tieline.datasets.tables.words.conditions import (
    Certainty,
    Condition,
    conditions,
    labelled_values,
)
from tieline.datasets.tables.words.markers import EQUILIBRIA, NOT_READ, VAPOUR_LIQUID
from tieline.datasets.tables.words.mixture_titles import System

_CONDITIONS = ("T", "P", "x")
_VAGUE = frozenset(["measured", "equilibrium"])


@attrs.frozen
class Topic:
    """The kinds of point that a title names, and the component that it says dissolves.

    Of a `pair` of solute and solvent, the rows name the one that is "".
    """

    kinds: frozenset[str]
    text: str
    solute: str = ""
    pair: tuple[str, str] | None = None


@attrs.frozen
class Context:
    """What the lines above a point say about it.

    Attributes:
        system: The mixture that a title or a line of components states.
        compound: A single compound that a title names.
        hints: The last citations and remarks, which may suggest a mixture.
        listed: The compounds of the last list, with its constants.
    """

    T: Condition | None = None
    P: Condition | None = None
    x: Condition | None = None
    system: System | None = None
    compound: str = ""
    hints: tuple[str, ...] = ()
    listed: tuple[Component, ...] = ()
    topic: Topic | None = None
    source: str = ""


class Contexts:
    """The `current` context of each block of columns.

    Whatever leaves a condition in doubt makes it NaN, which becomes an error only if a point needs
    it. In `spaced` text the position of a caption means nothing.
    """

    def __init__(self, findings: Findings, *, spaced: bool) -> None:
        self.current: tuple[Context, ...] = (Context(),)
        self._findings, self._spaced = findings, spaced
        self._starts = [0]
        self._since_last_point: dict[tuple[str, int], Certainty] = {}
        self._fresh: set[str] = set()  # what else was stated since the last point
        self._set_aside: dict[str, str] = {}
        self._last_sort: frozenset[str] | None = None
        self._interrupted = self._topic_is_inner = False
        self._at_last_point = Context()
        self._before_aside: Context | None = None  # while a title inside a series holds

    def start_table(self, blocks: Sequence[Block], constant: Sequence[Condition] = ()) -> None:
        """Carry the context over to a new header, and apply the conditions in that header."""
        for name in _CONDITIONS if len(self.current) > 1 else ():
            if len({getattr(context, name) for context in self.current}) > 1:
                self.change(None, **{name: None})  # it held for one block only
        carried = self.current[0]
        self.current = (carried,) * max(len(blocks), 1)
        self._starts = [block.own[0].position for block in blocks if block.own]
        for number, block in enumerate(blocks):
            stated = {column.condition for column in block.own if column.condition}
            for condition in (*constant, *stated):
                self._state(condition if len(stated) < 2 else _unclear(condition), [number])

    def settle(self, block: Block, place: str) -> None:
        """Decide what a new table keeps of that which its own captions did not state again."""
        stated = self._fresh | {quantity for quantity, _ in self._since_last_point}
        sort, old = block.quantities, self.current[0]
        differs = self._last_sort not in (None, sort)
        if differs or self._interrupted:
            self._before_aside = None
        else:
            self.settle_series(place)
        for name in set(_CONDITIONS) - stated if differs or self._interrupted else ():
            if (condition := getattr(old, name)) and self._last_sort is not None:
                self.change(
                    **{name: None if name == "x" else attrs.evolve(condition, carried=True)}
                )
        if differs and old.topic and "topic" not in stated:
            self._end_topic(old.topic, block, place)
        for name, text in self._set_aside.items():
            if name not in stated | sort:
                self._findings.warnings.append(
                    f"{quoted(text)} was not taken to hold for the table at {place}."
                )
        self._last_sort, self._interrupted, self._set_aside = sort, False, {}

    def settle_series(self, place: str) -> None:
        """A title inside a series, like "Critical point" in an isotherm, ends with that series."""
        before, last, topic = self._before_aside, self._at_last_point, self.current[0].topic
        if self._since_last_point:
            self._before_aside = None
            if before and topic and topic != before.topic and "topic" not in self._fresh:
                self.change(topic=before.topic)
                self._findings.warnings.append(
                    f"{quoted(topic.text)} was not taken to hold for the next series, at {place}."
                )
        elif "topic" in self._fresh and not before and (last.T or last.P or last.x):
            self._before_aside = last

    def _end_topic(self, topic: Topic, block: Block, place: str) -> None:
        """Under other columns a title holds on only if it could be meant for them too."""
        if block.shows_kind or not topic.kinds & (EQUILIBRIA | NOT_READ.keys()) - {"vle", "bubble"}:
            self.change(topic=None)
            return
        holds = bool(topic.kinds & {"dew", "calculated"})
        self._findings.warnings.append(
            f"{quoted(topic.text)} was {'' if holds else 'not '}taken to hold for the table at "
            f"{place} too. Give that table a title of its own."
        )
        self.change(topic=topic if holds else None)

    @contextlib.contextmanager
    def of_another_table(self, text: str) -> Iterator[None]:
        """Undo what the captions of a table that is not read would change for later ones."""
        before = self.current[0]
        yield
        after, self._interrupted = self.current[0], True
        for name in (*_CONDITIONS, "system", "compound", "topic", "source"):
            old, new = getattr(before, name), getattr(after, name)
            heads_the_file = not old and name != "topic" and self._last_sort is None
            if old != new and not heads_the_file:
                self.change(**{name: old})
                is_trivial = name == "topic" and not (
                    new and new.kinds & EQUILIBRIA - VAPOUR_LIQUID
                )
                if name != "source" and new and not (is_trivial and "dew" not in new.kinds):
                    self._set_aside[name] = text

    def interrupt(self, *, numbered: bool) -> None:
        """A citation or a `numbered` caption starts something new."""
        self._interrupted = True
        if numbered:
            self.change(topic=None, compound="")
            self._fresh.discard("topic")

    def pass_point(self) -> None:
        """After a point, a new caption replaces the last one instead of competing with it."""
        self._at_last_point = self.current[0]
        self._since_last_point.clear()
        self._fresh.clear()

    def change(self, blocks: Sequence[int] | None = None, **changes: Any) -> None:
        """Change the context of these blocks, or of all."""
        self.current = tuple(
            attrs.evolve(context, **changes) if blocks is None or number in blocks else context
            for number, context in enumerate(self.current)
        )

    def state_system(self, system: System, blocks: Sequence[int] | None = None) -> None:
        """Name the mixture. A topic that was stated within the last mixture ends with it."""
        if len(system.names) == 1 and not system.ordered:
            self.change(blocks, compound=system.names[0])
            self._fresh.add("compound")
            return
        old = self.current[0].system
        if old and blocks is None and not system.ordered and system.agrees_with(old):
            system = old  # a title in passing does not renumber the components
        if "topic" in self._fresh:
            self._topic_is_inner = False
        elif self._topic_is_inner and system != old:
            self.change(topic=None)
        self.change(blocks, system=system, compound="")
        self._fresh |= {"system", "compound"}

    def state_topic(self, topic: Topic, position: int | None = None) -> None:
        """Say what the points are: all, or those of the block that has this column."""
        blocks = None if position is None else [self._block_at(position)]
        old = self.current[blocks[0] if blocks else 0].topic
        if old and "topic" in self._fresh and blocks is None:
            if topic.kinds <= _VAGUE | {"calculated"}:
                ended = {"calculated"} if "measured" in topic.kinds else set()
                topic = attrs.evolve(old, kinds=old.kinds - ended | topic.kinds)
            elif "measured" not in topic.kinds:
                kinds = topic.kinds | old.kinds & {"calculated"}
                topic = Topic(kinds, topic.text, topic.solute or old.solute, topic.pair or old.pair)
        self.change(blocks, topic=topic)
        self._fresh.add("topic")
        self._topic_is_inner = True

    def state_at(self, position: int, condition: Condition) -> None:
        """Let a condition hold for the block that this column belongs to."""
        self._state(condition, [self._block_at(position)])

    def doubt_temperature(self, text: str) -> None:
        """After what may be another isotherm's caption, the last one's temperature cannot hold."""
        doubt = Condition("T", math.nan, None, text, Certainty.MENTIONED)
        self._state(doubt, [n for n, context in enumerate(self.current) if context.T])

    def read_conditions(self, text: str, row: list[str], *, is_title: bool) -> bool:
        """Apply the conditions in a row of text. False if it has none."""
        labelled = labelled_values(row)
        cells = labelled or list(enumerate(row))
        found = [(position, c) for position, cell in cells for c in conditions(cell)]
        if len(found) < 2 and not labelled:
            # A separator may have cut a sentence or a number apart, so read the line whole.
            whole = conditions(re.sub(r"(?<=\d), (?=\d)", ",", text))
            found = [(found[0][0] if found else 0, condition) for condition in whole] or found
        if is_title:  # "Data at 313.15 K" is as good as "T = 313.15 K"
            least = Certainty.LEADING
            found = [(p, attrs.evolve(c, certainty=max(c.certainty, least))) for p, c in found]
        for quantity in _CONDITIONS:
            if stated := [(position, c) for position, c in found if c.quantity == quantity]:
                self._distribute(stated, text)
        return bool(found)

    def _distribute(self, stated: list[tuple[int, Condition]], text: str) -> None:
        blocks, (position, first) = range(len(self.current)), stated[0]
        owners = {self._block_at(position) for position, _ in stated}
        if len(stated) == len(blocks):
            for number, (_, condition) in enumerate(stated):
                self._state(condition, [number])
        elif len(stated) == 1 and (self._spaced or owners == {0}):
            # At the left, it spans the table, unless the blocks are known to differ.
            spans = len({getattr(context, first.quantity) for context in self.current}) == 1
            self._state(first if spans else _unclear(first), blocks)
            if not spans and not self._spaced:
                self.state_at(position, first)
        elif len(owners) == len(stated) and not self._spaced:
            for position, condition in stated:
                self.state_at(position, condition)
        else:
            self._state(attrs.evolve(_unclear(first), text=text), blocks)

    def _block_at(self, position: int) -> int:
        return max(0, sum(start <= position for start in self._starts) - 1)

    def _state(self, condition: Condition, blocks: Sequence[int]) -> None:
        """Let a condition hold for these blocks, unless a plainer statement stands against it."""
        for number in blocks:
            old = getattr(self.current[number], condition.quantity)
            rival = self._since_last_point.get((condition.quantity, number))
            if rival is not None and rival > condition.certainty:
                continue
            if old is None or old.value == condition.value:
                doubted = False
            elif rival is None:
                doubted = condition.certainty < min(old.certainty, Certainty.LEADING)
            else:
                doubted = rival == condition.certainty < Certainty.ALONE
            new = condition
            if doubted:
                new = attrs.evolve(_unclear(condition), text=f"{old.text[-30:]} / {condition.text}")
            self._since_last_point[condition.quantity, number] = condition.certainty
            self.change([number], **{condition.quantity: new})


def _unclear(condition: Condition) -> Condition:
    return attrs.evolve(condition, value=math.nan)
