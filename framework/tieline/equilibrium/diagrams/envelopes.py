"""The phase envelope of a mixture of fixed composition."""

import logging
from collections.abc import Iterator
from typing import Any, Literal

import attrs
import numpy as np
from numpy.typing import ArrayLike

from tieline.common.errors import InputError, NoSolution, NotConverged
from tieline.core.model import Model, has_liquid_volume
from tieline.engine.memory import Array
from tieline.equilibrium.batches import composition, positive_number
from tieline.equilibrium.diagrams.curve import Curve, Limits, Lost
from tieline.equilibrium.diagrams.curve_solver import PRESSURE, TEMPERATURE
from tieline.equilibrium.diagrams.envelope_walk import Outline
from tieline.equilibrium.diagrams.inner_lines import InnerLine, Interior, vapor_shares
from tieline.equilibrium.landmarks import CriticalPoint, LooseEnd, ThreePhase, three_phases_of
from tieline.equilibrium.phase.probes import (
    COLDEST,
    HIGHEST_PRESSURE,
    kernels_of,
    pure_critical_temperatures,
    title,
)
from tieline.equilibrium.phase.tangent_plane import DENSITY, PACKING, PHASE
from tieline.equilibrium.saturation.bubble_and_dew import dew_pressure, dew_temperature
from tieline.equilibrium.saturation.coexistence import FEED, INCIPIENT, LN_P, LN_T
from tieline.equilibrium.validity_checks import ranges_of

Kind = Literal["dew", "bubble", "liquid-liquid"]

_EQUALLY_PACKED = 1e-7
_LOWEST_PRESSURE = 1e4
_COLDEST_GAMMA_PHI, _HIGHEST_GAMMA_PHI = 50.0, 2e6  # K and Pa


@attrs.frozen(eq=False)
class Boundary:
    """A part of an envelope, with one entry or row a point.

    Attributes:
        kind: `"dew"`, `"bubble"` or `"liquid-liquid"`, by the phase that appears.
        T: In K.
        P: In Pa.
        v: The feed's molar volume, in m3/mol.
        incipient: The composition of the phase that appears.
        v_incipient: Its molar volume.
    """

    kind: Kind
    T: Array
    P: Array
    v: Array
    incipient: Array
    v_incipient: Array


@attrs.frozen(eq=False)
class Extremum:
    """A peak of an envelope, and the composition of the phase that appears there."""

    T: float
    P: float
    incipient: Array


@attrs.frozen(eq=False)
class Envelope:
    """The boundary of the region in which a feed is stable as one phase.

    Attributes:
        components: The compounds' names.
        spec: The model's spec.
        z: The feed.
        branches: In order from the dew point at the lowest pressure.
        critical_points: In the same order.
        cricondenbar: The highest peak of pressure; None if the boundary only rises. A boundary
            that rises without end, as that to a second liquid at low temperature, can pass it.
        cricondentherm: Likewise of temperature.
        three_phase_points: The corners, at which two phases appear at once.
        loose_ends: Where an inner line, or at an extreme T or P the boundary, could not be followed
            further. What lies beyond is missing. Each is also logged as a warning.
        inner_lines: Those that were asked for.
    """

    components: tuple[str, ...]
    spec: str
    z: Array
    branches: tuple[Boundary, ...]
    critical_points: tuple[CriticalPoint, ...]
    cricondenbar: Extremum | None
    cricondentherm: Extremum | None
    three_phase_points: tuple[ThreePhase, ...]
    loose_ends: tuple[LooseEnd, ...] = ()
    inner_lines: tuple[InnerLine, ...] = ()

    @property
    def T(self) -> Array:
        """The temperatures of all branches."""
        return np.concatenate([branch.T for branch in self.branches])

    @property
    def P(self) -> Array:
        """The pressures of all branches."""
        return np.concatenate([branch.P for branch in self.branches])

    @property
    def critical_point(self) -> CriticalPoint | None:
        """The first of the critical points, or None."""
        return self.critical_points[0] if self.critical_points else None


def envelope(
    model: Model,
    z: ArrayLike,
    *,
    P_min: float | None = None,
    P_max: float | None = None,
    T_min: float | None = None,
    vapor_fractions: ArrayLike = (),
    inner_boundaries: bool = False,
) -> Envelope:
    """The dew and bubble points of the feed `z`, each tested for stability.

    It is followed from `P_min` (by default 10 kPa) up to `P_max` (1 GPa), and down to `T_min`
    (a tenth of the highest pure critical temperature).

    Args:
        vapor_fractions: Shares of the feed's moles, between 0 and 1, whose lines are wanted.
        inner_boundaries: Whether to add the lines at which a further phase appears, such as the
            hydrocarbon dew and bubble lines where there is free water.
    """
    kernels = kernels_of(model)
    feed = composition("z", z, len(model.components))
    shares = vapor_shares(vapor_fractions)
    P_min = _LOWEST_PRESSURE if P_min is None else positive_number("P_min", P_min)
    if not has_liquid_volume(model):
        T_min = _COLDEST_GAMMA_PHI if T_min is None else T_min
        P_max = _gamma_phi_ceiling(model, feed, P_min) if P_max is None else P_max
    if T_min is None:
        T_min = COLDEST * pure_critical_temperatures(kernels)[feed > 0].max()
    limits = Limits(
        positive_number("T_min", T_min),
        P_min,
        HIGHEST_PRESSURE if P_max is None else positive_number("P_max", P_max),
    )
    if limits.P_min >= limits.P_max:
        raise InputError(f"P_min, {limits.P_min:g} Pa, must be below P_max, {limits.P_max:g} Pa.")
    place = f"{title(model)} at z = {feed.tolist()}"
    try:
        outline = Outline(model, feed, limits).explore()
        branches = tuple(part for rows in outline.arcs for part in _branches(outline.curve, rows))
        peaks = outline.highest(LN_P, PRESSURE), outline.highest(LN_T, TEMPERATURE)
    except Lost as lost:
        raise NotConverged(f"The envelope of {place} failed: {lost}.") from None
    if not outline.arcs:
        raise NoSolution(
            f"There is no dew or bubble point of {place} at P_min = {limits.P_min:g} Pa above "
            f"T_min = {limits.T_min:.4g} K, where the envelope would start."
        )
    for rows in outline.arcs:
        ranges_of(model).require(rows[:, TEMPERATURE], feed, f"envelope of {place}")
    curve = outline.curve
    inside = Interior(outline)
    for share in [0.0] * inner_boundaries + shares:
        inside.explore(share)
    loose_ends = (*outline.loose_ends, *inside.loose_ends)
    for end in loose_ends:
        logging.getLogger("tieline").warning(f"The envelope of {place} ends early: {end.reason}.")
    bar, therm = (
        None if row is None else Extremum(*_conditions(row), curve.phases(row)[INCIPIENT, PHASE:])
        for row in peaks
    )
    return Envelope(
        tuple(component.name for component in model.components),
        model.spec,
        feed,
        branches,
        tuple(
            CriticalPoint(*_conditions(row), 1 / float(curve.phases(row)[FEED, DENSITY]), feed)
            for row in outline.critical
        ),
        bar,
        therm,
        tuple(three_phases_of(corner.T, corner.P, corner.phases) for corner in outline.corners),
        loose_ends,
        tuple(inside.lines),
    )


def _gamma_phi_ceiling(model: Model, feed: Array, P_min: float) -> float:
    """Its dew and bubble lines never meet, so they end where a component turns supercritical."""
    dew_temperature(model, P_min, feed)  # says which one, if that is so from the start
    T = ranges_of(model).ceiling(feed)
    return float(dew_pressure(model, 0.999 * T, feed).P) if T < np.inf else _HIGHEST_GAMMA_PHI


def _conditions(row: Array) -> tuple[float, float]:
    return float(row[TEMPERATURE]), float(row[PRESSURE])


def _branches(curve: Curve, rows: Array) -> Iterator[Boundary]:
    """An arc, cut where the phase that appears turns from the denser into the thinner one."""

    def packing_gap(rows: Array) -> Any:
        phases = curve.phases(rows)
        return phases[..., INCIPIENT, PACKING] - phases[..., FEED, PACKING]

    if curve.is_liquid_liquid(rows):
        yield _boundary(curve, rows, "liquid-liquid")
        return
    while True:
        gaps = packing_gap(rows)
        signs = np.sign(gaps) * (abs(gaps) > _EQUALLY_PACKED)
        inversions = np.flatnonzero(signs[:-1] * signs[1:] < 0)
        k = inversions[0] + 1 if len(inversions) else len(rows)
        kind: Kind = "dew" if gaps[:k].mean() > 0 else "bubble"
        if k == len(rows):
            yield _boundary(curve, rows, kind)
            return
        inversion = curve.root(rows[k - 1], rows[k], packing_gap)
        yield _boundary(curve, np.vstack([rows[:k], inversion]), kind)
        rows = np.vstack([inversion, rows[k:]])


def _boundary(curve: Curve, rows: Array, kind: Kind) -> Boundary:
    phases = curve.phases(rows)
    return Boundary(
        kind,
        rows[:, TEMPERATURE].copy(),
        rows[:, PRESSURE].copy(),
        1 / phases[:, FEED, DENSITY],
        phases[:, INCIPIENT, PHASE:].copy(),
        1 / phases[:, INCIPIENT, DENSITY],
    )
