"""The boundary of a ternary's two-phase regions at one T and P, by a walk along its tie lines."""

from collections.abc import Iterator

import numpy as np

from tieline.common.errors import TielineError
from tieline.core.model import Model
from tieline.datasets.grouping import Floats
from tieline.equilibrium.flashes.isothermal import flash

_LONGEST_STEP, _SHORTEST_STEP = 0.02, 2e-4  # of the feed, in mole fractions
_LARGEST_MOVE = 0.04  # of a phase
_MOST_STEPS = 400
_CLOSED = 0.05  # the length of a tie line that is as good as a plait point


def binodals(model: Model, T: float, P: float, feeds: Floats) -> Iterator[Floats]:
    """Rows of compositions along the boundary of each region that one of the feeds splits in."""
    walked = np.empty((0, 3))
    for feed in feeds:
        first = _tie_line(model, T, P, feed)
        if first is None or (abs(walked - first.mean(axis=0)).max(axis=1) < _LARGEST_MOVE).any():
            continue
        behind, ahead = (list(_walk(model, T, P, first, side)) for side in (-1.0, 1.0))
        lines = np.array([*behind[::-1], first, *ahead])
        walked = np.concatenate([walked, lines.mean(axis=1)])
        yield from (lines[:, 0], lines[:, 1])
        yield from (end for end in lines[[0, -1]] if abs(end[0] - end[1]).max() < _CLOSED)


def _tie_line(model: Model, T: float, P: float, feed: Floats) -> Floats | None:
    """The two phases of a feed, if it has just two."""
    try:
        phases = flash(model, T, P, feed / feed.sum()).phases
    except TielineError:  # next to a plait point; the line ends a little short of it
        return None
    return np.array([phase.x for phase in phases]) if len(phases) == 2 else None


def _walk(model: Model, T: float, P: float, line: Floats, side: float) -> Iterator[Floats]:
    """The tie lines to one side of a first, up to a plait point, an edge or a third phase."""
    step = _LONGEST_STEP
    for _ in range(_MOST_STEPS):
        across = side * np.cross(line[1] - line[0], np.ones(3))
        feed = line.mean(axis=0) + step * across / np.linalg.norm(across)
        found = _tie_line(model, T, P, feed) if feed.min() > 0 else None
        if found is not None and (found[1] - found[0]) @ (line[1] - line[0]) < 0:
            found = found[::-1]
        if found is not None and abs(found - line).max() < _LARGEST_MOVE:
            line, step = found, min(2 * step, _LONGEST_STEP)
            yield line
        elif (step := step / 2) < _SHORTEST_STEP:
            return
