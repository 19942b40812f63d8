"""All stable two-phase curves of a binary at one temperature or one pressure.

The curves form a network. It starts at the pure components, forks at three-phase states, and ends
at critical points and limits. A scan for unstable states then finds the parts that are detached.
"""

import math
from typing import NamedTuple

import numpy as np

from tieline.common.errors import TielineError
from tieline.core.model import Model
from tieline.engine.memory import Array
from tieline.equilibrium.critical.criticality import critical_states
from tieline.equilibrium.diagrams import spinodal_scan
from tieline.equilibrium.diagrams.curve import Curve, Limits, Lost
from tieline.equilibrium.diagrams.curve_solver import (
    AT_LIMIT,
    LEAST_MARGIN,
    MARGINS,
    POINT,
    PRESSURE,
    TEMPERATURE,
    UNSTABLE,
    start_at_pure,
)
from tieline.equilibrium.diagrams.spinodal_scan import GRID, LEVEL, MARGIN, SPOT, X1
from tieline.equilibrium.diagrams.three_phase_solver import PAIRS, Triple, find_triple
from tieline.equilibrium.flashes.isothermal import flash
from tieline.equilibrium.outcomes import NO_SOLUTION, SOLVED
from tieline.equilibrium.phase.macromolecules import SOLID_BELOW
from tieline.equilibrium.phase.probes import (
    COLDEST,
    HIGHEST_PRESSURE,
    HOTTEST,
    covolumes,
    is_regular,
    kernels_of,
    probe,
    pure_critical_temperatures,
)
from tieline.equilibrium.phase.states import state
from tieline.equilibrium.phase.tangent_plane import PACKING, PHASE
from tieline.equilibrium.saturation.coexistence import LN_T, PATH, W
from tieline.equilibrium.saturation.endings import (
    AT_CRITICAL_POINT,
    AT_PURE_END,
    CLOSED,
    OUT_OF_RANGE,
)

_TEST_SPACING = 0.08
_MOST_BRANCHES = 24
_BARELY_BOILING = 0.01  # ln of the ratio of the densities
_NEARLY_PURE = 7.0
_LOWEST_P, _INVOLATILE = 1e-240, 1e-30  # Pa
_DRY = 1e-9  # of the solvent's vapour pressure
_GAP = np.full((1, 3), math.nan)


class Piece(NamedTuple):
    """The tie lines of one branch. The feed is the denser phase of the first."""

    rows: Array
    two_liquids: bool


class Section:
    """Explores an isotherm or an isobar. `doubts` says where a solver gave up."""

    def __init__(self, model: Model, fixed: int, value: float, limit: float | None) -> None:
        self.model, kernels = model, kernels_of(model)
        self.level = PRESSURE if fixed == LN_T else TEMPERATURE
        self.pieces: list[Piece] = []
        self.critical: list[Array] = []
        self.triples: list[Triple] = []
        self.doubts: list[str] = []
        self._forks: list[tuple[int, int, int]] = []  # a triple, and two of its phases
        self.curve = self._curve(kernels, fixed, value, Limits(1.0, _LOWEST_P, math.inf))
        self._involatile = False
        self._pure = self._boil()
        if fixed == LN_T:
            self.limit, self._thinnest = limit or math.inf, 0.0
            limits = Limits(1.0, self._lowest_pressure(), self.limit)
        else:
            critical = pure_critical_temperatures(kernels)
            self.limit, self._thinnest = limit or self._coldest(critical), HOTTEST * critical.max()
            while self._thinnest > critical.max() and not is_regular(kernels, self._thinnest):
                self._thinnest /= 1.03
            limits = Limits(self.limit, _LOWEST_P, math.inf)
        self.curve = self._curve(kernels, fixed, value, limits)
        self._unreached = {i for i, rows in self._pure.items() if self._in_range(rows[1])}

    @staticmethod
    def _curve(kernels: Array, fixed: int, value: float, limits: Limits) -> Curve:
        return Curve(kernels, fixed, value, limits, _TEST_SPACING, (0.5, 0.5), (1.0, 0.0))

    def _boil(self) -> dict[int, Array]:
        """For each component that boils, its saturation and the tie line next to it."""
        found = {}
        for i, component in enumerate(self.model.components):
            rows = np.empty((2, self.curve.width))
            outcome = start_at_pure(self.curve.kernels, self.curve.job, rows.ravel(), i)
            if outcome not in (SOLVED, NO_SOLUTION) and self._is_involatile(i):
                self._involatile = True
                continue
            distinct = outcome == SOLVED and abs(rows[0, POINT + W + i]) > _BARELY_BOILING
            if outcome == NO_SOLUTION or (not distinct and self._pure_critical(i) is not None):
                continue
            if outcome == SOLVED:
                found[i] = rows
            else:
                self.doubts.append(f"the saturation of {component.name} did not converge")
        return found

    def _is_involatile(self, i: int) -> bool:
        """Whether a component has next to no vapour pressure at this T, as a polymer."""
        if self.level != PRESSURE:
            return False
        liquid = state(self.model, self.curve.value, [1.0], np.eye(2)[i], "liquid")
        return bool(liquid.ln_phi[0, i] < math.log(_INVOLATILE))

    def _lowest_pressure(self) -> float:
        """With a component that never boils, where its liquid holds next to none of the other."""
        boiling = [rows[0, PRESSURE] for rows in self._pure.values()]
        return float(_DRY * min(boiling, default=1e6)) if self._involatile else _LOWEST_P

    def _pure_critical(self, i: int) -> Array | None:
        """A component's critical point, if it is too close to this section to tell apart."""
        for point in critical_states(self.curve.kernels, np.eye(2)[i])[:1]:
            own, tolerance = (point.T, 1e-6) if self.level == PRESSURE else (point.P, 1e-5)
            if abs(own / self.curve.value - 1) < tolerance:
                return self.curve.critical_row(point)
        return None

    def _coldest(self, critical: Array) -> float:
        boiling = [
            self._pure[i][0, TEMPERATURE] if i in self._pure else critical[i] for i in (0, 1)
        ]
        coldest = max(0.6 * min(boiling), min(COLDEST * critical.max(), 0.6 * max(boiling)))
        return float(max(coldest, SOLID_BELOW) if self.curve.sizes.max() > 1 else coldest)

    def _in_range(self, row: Array) -> bool:
        return bool((row[self.level] < self.limit) == (self.level == PRESSURE))

    def explore(self) -> "Section":
        """Find every branch."""
        sign = 1 if self.level == PRESSURE else -1  # the less volatile component first
        for i in sorted(self._unreached, key=lambda i: sign * self._pure[i][0, self.level]):
            if i in self._unreached:
                self._unreached.remove(i)
                pure, first = self._pure[i]
                self.pieces.append(Piece(np.concatenate([pure[None], self._follow(first)]), False))
                self._follow_forks()
        for _ in range(_MOST_BRANCHES):
            if self.doubts or (seed := self._detached_tie_line()) is None:
                return self
            self._follow_both_ways(seed)
            self._follow_forks()
        self.doubts.append("there seems to be no end of two-phase regions")
        return self

    def _follow(self, first: Array) -> Array:
        """The rows from a tie line to the end of its branch, which is recorded."""
        rows, ending, _ = self.curve.trace(first)
        if ending == AT_CRITICAL_POINT:
            self.critical.append(rows[-1])
        elif ending == UNSTABLE:
            try:
                triple, rows = find_triple(self.curve, rows)
                self._arrive(triple)
            except Lost as lost:
                rows = rows[: self.curve.count_stable(rows)]
                # Both phases are critical within rounding: this is a critical end point.
                if not (len(rows) and rows[-1, MARGINS : MARGINS + 2].max() < -10 * LEAST_MARGIN):
                    self.doubts.append(str(lost))
        elif ending == AT_PURE_END and (i := int(rows[-1, POINT + PATH] < 0)) in self._pure:
            self._unreached.discard(i)
            rows = np.concatenate([rows, self._pure[i][:1]])
        elif ending == CLOSED:
            rows = self.curve.up_to(rows, first)
        elif ending != AT_LIMIT:
            place = rows[-1, POINT + PATH]
            pure = self._pure_critical(int(place < 0)) if abs(place) > _NEARLY_PURE else None
            if pure is not None and abs(pure[self.level] / rows[-1, self.level] - 1) < 1e-3:
                self.critical.append(pure)
                rows = np.vstack([rows, pure])
            elif ending != OUT_OF_RANGE:
                self.doubts.append(f"the curve was lost at {self.curve.where(rows[-1])}")
            elif not self.curve.is_representable(rows[-1]):
                self.limit = float(rows[-1, self.level])
        return rows

    def _arrive(self, triple: Triple) -> None:
        """Record that the curve of a triple's first two phases is done."""
        index = next((k for k, known in enumerate(self.triples) if known.matches(triple)), None)
        if index is None:
            index = len(self.triples)
            self.triples.append(triple.ordered())
            self._forks += [(index, *pair) for pair in PAIRS]
        thinner, denser = sorted(map(self.triples[index].nearest, triple.ln_rho[:2]))
        self._forks = [fork for fork in self._forks if fork != (index, thinner, denser)]

    def _follow_forks(self) -> None:
        while self._forks:
            if len(self.pieces) > _MOST_BRANCHES:
                self.doubts.append("there seems to be no end of three-phase states")
                return
            index, thinner, denser = self._forks.pop(0)
            T, P, ln_rho, _ = self.triples[index]
            try:
                first = self.curve.settle(T, P, ln_rho[denser], ln_rho[thinner])
            except Lost as lost:
                self.doubts.append(str(lost))
                continue
            rows = self._follow(self.curve.heading_from(first, ln_rho[3 - thinner - denser]))
            self._keep(rows, thinner > 0)

    def _follow_both_ways(self, seed: Array) -> None:
        halves: list[Array] = []
        for first in (seed, self.curve.reversed(seed)):
            closed = halves and len(halves[0]) > 1 and np.array_equal(halves[0][-1], seed)
            halves.append(first[None] if closed else self._follow(first))
        rows = np.concatenate([self.curve.reversed(halves[1][1:]), halves[0]])
        # A liquid that splits on compression gives two liquids, also if one is supercritical.
        lowest = rows[rows[:, PRESSURE].argmin()]
        self._keep(rows, self.level == PRESSURE and self.curve.has_two_liquids(lowest))

    def _keep(self, rows: Array, two_liquids: bool) -> None:
        if len(rows):
            two_liquids |= self.curve.is_liquid_liquid(rows)
            self.pieces.append(Piece(rows, two_liquids))

    def _detached_tie_line(self) -> Array | None:
        """A stable tie line that is on none of the branches found so far."""
        curve, start = self.curve, self.curve.direction.stop + PHASE
        columns = [self.level, start, start + PHASE + 2]
        known = [part for piece in self.pieces for part in (piece.rows[:, columns], _GAP)]
        spots = np.empty((GRID * GRID + 1, SPOT))
        window = np.array([curve.value, self.limit, self._thinnest, np.divide(*curve.sizes)])
        outline = np.concatenate(known or [_GAP]).ravel()
        count = spinodal_scan.scan(curve.kernels, curve.fixed, window, outline, spots.ravel())
        doubts = []
        for spot in sorted(spots[:count], key=lambda spot: spot[MARGIN]):
            try:
                row = self._tie_line_through(spot)
            except (Lost, TielineError) as error:
                doubts.append(str(error).rstrip("."))
                continue
            if row is not None and not self._is_known(row):
                return row
        self.doubts += doubts[:1]
        return None

    def _tie_line_through(self, spot: Array) -> Array | None:
        isothermal, value = self.level == PRESSURE, self.curve.value
        T, P = (value, spot[LEVEL]) if isothermal else (spot[LEVEL], value)
        if P < self.curve.limits.P_min:
            return None
        phases = flash(self.model, T, P, [spot[X1], 1 - spot[X1]]).phases
        if len(phases) == 1:
            return None
        thinner, denser = (np.log(np.maximum(p.x, 1e-300) / p.v) for p in phases[:2])
        return self.curve.settle(T, P, denser, thinner, within=math.inf)

    def _is_known(self, row: Array) -> bool:
        """Whether a tie line lies between two neighbours of a branch, or just beyond a turn."""
        own = self.curve.phases(row)[:, [PACKING, PHASE]]
        for rows, _ in self.pieces:
            for order in (own, own[::-1]):
                offsets = (self.curve.phases(rows)[..., [PACKING, PHASE]] - order).reshape(-1, 4)
                offsets = np.c_[offsets, np.log(rows[:, self.level] / row[self.level])]
                slack = 0.5 * abs(np.diff(offsets, axis=0)) + 1e-3
                least = np.minimum(abs(offsets[:-1]), abs(offsets[1:]))
                if (least <= slack).all(axis=1).any():
                    return True
        return False

    def azeotropes(self) -> list[Array]:
        """The tie lines at which a liquid and a vapour have the same composition."""
        found = []
        for rows, two_liquids in self.pieces:
            volatility = rows[:, POINT + W] - rows[:, POINT + W + 1]
            crossed = (volatility[:-1] * volatility[1:] < 0) & (abs(np.diff(volatility)) > 1e-9)
            for k in () if two_liquids else crossed.nonzero()[0]:
                if not rows[k : k + 2, self.curve.direction].any(axis=1).all():
                    continue  # at a pure end, to within a millionth
                try:
                    found.append(self.curve.root(rows[k], rows[k + 1], _ln_volatility))
                except Lost as lost:
                    self.doubts.append(str(lost))
        return found


def isotherm(model: Model, T: float, P_max: float | None = None) -> Section:
    """Explored up to `P_max`; by default to 1 GPa, or as far as the model can be compressed."""
    section = Section(model, LN_T, T, P_max or HIGHEST_PRESSURE).explore()
    if section.doubts and P_max is None:
        x1 = np.linspace(0.0, 1.0, 21)[:, None]
        x, kernels = np.stack([x1, 1 - x1], axis=-1), section.curve.kernels
        rho = np.linspace(0.3, 0.9999, 100) / covolumes(kernels, T, x)
        ceiling = 0.5 * probe(kernels, T, rho[..., None] * x).P.max(axis=1).min()
        if HIGHEST_PRESSURE / 100 < ceiling < HIGHEST_PRESSURE:
            return Section(model, LN_T, T, float(ceiling)).explore()
    return section


def _ln_volatility(row: Array) -> float:
    return float(row[POINT + W] - row[POINT + W + 1])
