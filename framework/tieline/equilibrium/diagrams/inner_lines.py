"""The lines inside an envelope: of a vapour fraction, and where a further phase appears.

They start at the envelope's corners, and where flashes meet them on a few isobars.
"""

import itertools
import logging
from collections.abc import Iterator
from typing import Literal

import attrs
import numpy as np
from numpy.typing import ArrayLike

from tieline.common.errors import InputError, TielineError
from tieline.engine.memory import Array
from tieline.equilibrium.diagrams.curve import Lost
from tieline.equilibrium.diagrams.curve_solver import PRESSURE, TEMPERATURE
from tieline.equilibrium.diagrams.envelope_walk import Outline
from tieline.equilibrium.diagrams.inner_walk import InnerWalk, Node
from tieline.equilibrium.landmarks import LooseEnd
from tieline.equilibrium.other_flashes.any_flash import flash
from tieline.equilibrium.phase.probes import conditions_text, title
from tieline.equilibrium.phase.tangent_plane import DENSITY, FRACTION, PACKING, PHASE

_ISOBARS, _HIGHEST_ISOBAR = 8, 3e7
_SCAN_POINTS, _ZOOM_POINTS, _ZOOMS = 120, 12, 4
_PACKING_JUMP = 0.1
_ON_LINE, _ALIKE = 0.01, 0.03  # in ln P or 10 ln T, and in a packing or mole fraction


@attrs.frozen(eq=False)
class InnerLine:
    """A line inside an envelope, with one entry or row a point.

    Attributes:
        kind: `"vapor-fraction"`; or `"dew"`, `"bubble"` or `"liquid-liquid"`, by the phase that
            appears beside two or more.
        vapor_fraction: The vapour's share of the moles, for the first kind; otherwise None.
        T: In K.
        P: In Pa.
        v: The molar volume of the whole feed, in m3/mol.
        x: The composition of the vapour, or of the phase that appears.
        v_phase: Its molar volume.
    """

    kind: Literal["vapor-fraction", "dew", "bubble", "liquid-liquid"]
    vapor_fraction: float | None
    T: Array
    P: Array
    v: Array
    x: Array
    v_phase: Array


def vapor_shares(given: ArrayLike) -> list[float]:
    """The checked `vapor_fractions`, each once."""
    try:
        shares = np.asarray(given)
    except ValueError:
        shares = np.array(None)
    if shares.dtype.kind not in "iuf" or shares.ndim > 1:
        raise InputError(f"vapor_fractions must be a list of numbers, not {given!r}.")
    if not ((shares > 0) & (shares < 1)).all():
        raise InputError(
            f"Each vapour fraction must lie between 0 and 1; got {shares.tolist()}. The lines of 0 "
            "and 1 are the envelope itself, or its inner boundaries."
        )
    return list(dict.fromkeys(shares.ravel().tolist()))


class Interior:
    """Collects the lines inside an outline, and where they were lost."""

    def __init__(self, outline: Outline) -> None:
        self.outline, self.model, self.z = outline, outline.model, outline.z
        self.lines: list[InnerLine] = []
        self.loose_ends: list[LooseEnd] = []
        self._runs: list[list[Node]] = []  # of the share in hand

    def explore(self, share: float) -> None:
        """Add the lines of a vapour fraction; or, for zero, the boundaries."""
        walk, self._runs = InnerWalk(self.outline.curve, self.z, share), []
        if share:
            seeds = self._at_vapor_fraction(walk)
        else:
            seeds = itertools.chain(self._at_corners(walk), self._at_changes(walk))
        for seed, both_ways in seeds:
            if not self._is_known(seed):
                behind = self._follow(walk, seed.reversed())[::-1] if both_ways else []
                nodes = [*behind, seed, *self._follow(walk, seed)]
                groups = itertools.groupby(nodes, key=lambda node: node is None)
                self._runs += [[node for node in run if node] for gap, run in groups if not gap]
        self.lines += [_line(walk, run) for run in map(_distinct, self._runs) if len(run) > 1]
        if share and not self._runs:
            logging.getLogger("tieline").warning(
                f"No state of {title(self.model)} with a vapour fraction of {share:g} was found."
            )

    def _follow(self, walk: InnerWalk, seed: Node) -> list[Node | None]:
        nodes: list[Node | None] = []
        try:
            for node in walk.follow(seed):
                nodes.append(node)
        except Lost as lost:
            last = next(filter(None, nodes[::-1]), seed)
            self.loose_ends.append(LooseEnd(last.T, last.P, f"inside it, {lost}"))
        return nodes

    def _is_known(self, seed: Node) -> bool:
        """Whether a line passes a point, with the same phase marked."""

        def place(node: Node) -> Array:
            conditions = np.log([node.T, node.P]) * [10, 1] / _ON_LINE
            return np.asarray(
                np.r_[conditions, np.delete(node.phases[0], [DENSITY, FRACTION]) / _ALIKE]
            )

        for run in self._runs:
            offsets = np.array([place(node) for node in [*run, run[-1]]]) - place(seed)
            steps = np.diff(offsets, axis=0)
            t = -(offsets[:-1] * steps).sum(axis=1) / ((steps**2).sum(axis=1) + 1e-300)
            if abs(offsets[:-1] + t.clip(0, 1)[:, None] * steps).max(axis=1).min() < 1:
                return True
        return False

    def _isobars(self) -> list[float]:
        P = np.concatenate([rows[:, PRESSURE] for rows in self.outline.arcs])
        critical = [row[PRESSURE] * side for row in self.outline.critical for side in (0.95, 1.03)]
        spread = np.geomspace(
            P.min(), 0.9 * min(P.max(), max(_HIGHEST_ISOBAR, 2 * P.min())), _ISOBARS
        )
        return [float(level) for level in (*spread, *critical) if P.min() <= level < P.max()]

    def _at_vapor_fraction(self, walk: InnerWalk) -> Iterator[tuple[Node, bool]]:
        for P in self._isobars():
            if any(min(n.P for n in run) <= P <= max(n.P for n in run) for run in self._runs):
                continue
            try:
                result = flash(self.model, P=P, z=self.z, vapor_fraction=walk.share)
            except TielineError:
                continue
            if result.T > walk.curve.limits.T_min:
                blocks = [walk.block_of(float(p.fraction), p.x, float(p.v)) for p in result.phases]
                yield from self._seed(walk, float(result.T), P, blocks)

    def _at_corners(self, walk: InnerWalk) -> Iterator[tuple[Node, bool]]:
        """At a corner, either phase that appears may grow while the other stays a trace."""
        for T, P, _, (feed, one, other) in self.outline.corners:
            for phases in ((one, feed, other), (other, feed, one)):
                blocks = [
                    walk.block_of(amount, phase[PHASE:], 1 / phase[DENSITY])
                    for amount, phase in zip((0.0, 1.0, 0.0), phases, strict=True)
                ]
                yield from self._seed(walk, T, P, blocks, growing=2)

    def _at_changes(self, walk: InnerWalk) -> Iterator[tuple[Node, bool]]:
        """Where a feed that has already split gets another phase, along the isobars."""
        hottest = max(rows[:, TEMPERATURE].max() for rows in self.outline.arcs)
        grid = np.geomspace(self.outline.freezing(self.z), hottest, _SCAN_POINTS)
        for P in self._isobars():
            for ends in self._changes(P, grid[grid > walk.curve.limits.T_min], _ZOOMS):
                for one, other in itertools.permutations(
                    flash(self.model, T, P, self.z) for T in ends
                ):
                    if 2 <= len(one.phases) <= len(other.phases):
                        known = np.array([[p.packing, *p.x] for p in one.phases])
                        new = max(
                            other.phases,
                            key=lambda p: abs(known - [p.packing, *p.x]).max(axis=1).min(),
                        )
                        blocks = [
                            walk.block_of(float(p.fraction), p.x, float(p.v)) for p in one.phases
                        ]
                        marked = walk.block_of(0.0, new.x, float(new.v))
                        yield from self._seed(walk, float(one.T), P, [marked, *blocks])

    def _changes(self, P: float, T: Array, zooms: int) -> Iterator[list[float]]:
        """Pairs of close temperatures between which the phases change in number or in kind."""
        if len(T) < 2:
            return
        result = flash(self.model, T, P, self.z)
        counts = result.phase_count
        jumps = abs(np.diff(result.phases[0].packing)) > _PACKING_JUMP
        inside = (np.minimum(counts[:-1], counts[1:]) > 0) & (counts[:-1] + counts[1:] > 3)
        for k in np.flatnonzero(inside & (jumps | (np.diff(counts) != 0))):
            if zooms:
                yield from self._changes(P, np.linspace(T[k], T[k + 1], _ZOOM_POINTS), zooms - 1)
            else:
                yield T[k : k + 2].tolist()

    def _seed(
        self, walk: InnerWalk, T: float, P: float, blocks: list[Array], growing: int | None = None
    ) -> Iterator[tuple[Node, bool]]:
        """A first point, and whether its line leads both ways."""
        if node := walk.start(T, P, blocks, growing):
            yield node, growing is None
        else:
            reason = f"inside it, a line could not start at {conditions_text(T, P)}"
            self.loose_ends.append(LooseEnd(T, P, reason))


def _distinct(run: list[Node]) -> list[Node]:
    """A line that starts at a limit ends there at once, in one direction."""
    moves = [abs(b.unknowns[:2] - a.unknowns[:2]).max() > 1e-10 for a, b in itertools.pairwise(run)]
    return list(itertools.compress(run, [True, *moves]))


def _line(walk: InnerWalk, run: list[Node]) -> InnerLine:
    middle = run[len(run) // 2]
    kind: Literal["vapor-fraction", "dew", "bubble", "liquid-liquid"]
    if walk.share:
        kind = "vapor-fraction"
    elif not any(map(walk.has_vapor, run)):
        kind = "liquid-liquid"
    else:
        kind = "dew" if middle.phases[:, PACKING].argmin() else "bubble"
    return InnerLine(
        kind,
        walk.share or None,
        np.array([node.T for node in run]),
        np.array([node.P for node in run]),
        np.array([node.phases[:, FRACTION] @ (1 / node.phases[:, DENSITY]) for node in run]),
        np.array([node.phases[0, PHASE:] for node in run]),
        np.array([1 / node.phases[0, DENSITY] for node in run]),
    )
