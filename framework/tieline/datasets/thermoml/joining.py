"""Merging the points of blocks that report different properties at the same conditions.

The archive stores a P-x-y table as one block of pressures and one of vapour compositions. Points
wait in one index for each shape of block, so the work grows as the number of points.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

from tieline.datasets.thermoml.compositions import Converter, NoComposition
from tieline.datasets.thermoml.interpreting import Slot
from tieline.datasets.thermoml.num_values import Point

# Beside the number of components: how many conditions fix a state, by the phase rule.
_FREEDOM = {"vle": 0, "lle": 0, "solid_solubility": 0, "vlle": -1, "critical": -1}

Conditions = frozenset[tuple[Slot, float]]


class _Shape(NamedTuple):
    """What a point has fixed, and what it adds to a point that has the same."""

    fixed: frozenset[Slot]
    added: frozenset[Slot]


def joined(blocks: Sequence[Sequence[Point]], kind: str, converter: Converter) -> list[Point]:
    """The points of one mixture's blocks of one kind, each with all that is known of it."""
    n = len(converter.compounds)
    if kind != "azeotrope" and kind not in _FREEDOM:
        return [point for block in blocks for point in block]
    freedom = 1 if kind == "azeotrope" else n + _FREEDOM[kind]
    known = {point: _comparable(point, converter) for block in blocks for point in block}
    shapes = {}
    for point, values in known.items():
        fixed = frozenset(_common_slot(slot, n) for slot in point.fixed)
        shapes[point] = _Shape(fixed, frozenset(values) - fixed)
    waiting = _Waiting({shape for shape in shapes.values() if len(shape.fixed) >= freedom})
    found: list[Point] = []
    # A block can only join those that already hold its conditions.
    for block in sorted(filter(None, blocks), key=lambda block: _rank(shapes[block[0]])):
        keys = [(shapes[point], _conditions(known[point], shapes[point])) for point in block]
        # At one T and P there may be two states, as on either side of an azeotrope. Their order in
        # the file only pairs them up if both blocks have as many.
        pairable = {
            key: _has_composition(key[0].fixed) or count == len(waiting.partners(*key))
            for key, count in Counter(keys).items()
        }
        fresh = []
        for point, key in zip(block, keys, strict=True):
            partner = next(iter(waiting.partners(*key)), None) if pairable[key] else None
            if partner is None:
                fresh.append(point)
                continue
            new = known[point].keys() - known[partner].keys()
            partner.numbers |= {s: v for s, v in point.numbers.items() if _common_slot(s, n) in new}
            known[partner] = known[point] | known[partner]
            waiting.file(partner, known[partner])
        for point in fresh:
            waiting.file(point, known[point])
        found += fresh
    return found


class _Waiting:
    """For each shape and its conditions, the points that a point of that shape could complete."""

    def __init__(self, shapes: Iterable[_Shape]) -> None:
        self._shapes = list(shapes)
        self._points: dict[Hashable, dict[Point, None]] = defaultdict(dict)

    def partners(self, shape: _Shape, conditions: Conditions) -> dict[Point, None]:
        return self._points[shape, conditions]

    def file(self, point: Point, values: dict[Slot, float]) -> None:
        for shape in self._shapes:
            if shape.fixed <= values.keys():
                partners = self.partners(shape, _conditions(values, shape))
                if shape.added.isdisjoint(values):
                    partners[point] = None
                else:
                    partners.pop(point, None)


def _common_slot(slot: Slot, n: int) -> Slot:
    """A binary's composition is one number, whichever compound and measure state it."""
    return Slot(slot.symbol, measure="any") if slot.measure and n == 2 else slot


def _comparable(point: Point, converter: Converter) -> dict[Slot, float]:
    values = {}
    for slot, number in point.numbers.items():
        common, value = _common_slot(slot, len(converter.compounds)), number.value
        if common != slot:
            try:
                value = converter.fractions({slot: number._replace(uncertainty=float("nan"))})[0][0]
            except NoComposition:
                value = -value
        values[common] = float(f"{value:.10g}")
    return values


def _conditions(values: dict[Slot, float], shape: _Shape) -> Conditions:
    return frozenset((slot, values[slot]) for slot in shape.fixed)


def _has_composition(slots: Iterable[Slot]) -> bool:
    return any(slot.measure for slot in slots)


def _rank(shape: _Shape) -> tuple[bool, bool]:
    slots = shape.fixed | shape.added
    complete = {Slot("T"), Slot("P")} <= slots and _has_composition(slots)
    return not complete, not _has_composition(shape.fixed)
