"""Mole fractions from compositions in any measure, for any number of compounds.

Each stated composition is one linear equation in the mole fractions, such as
M_i x_i = w_i (M_1 x_1 + ... + M_n x_n). With their sum of 1, n - 1 of them fix a phase.
"""

import functools
import math
from collections.abc import Mapping, Sequence

import numpy as np

from tieline.datasets.arrays import ROUNDING
from tieline.datasets.findings import Findings
from tieline.datasets.grouping import Floats
from tieline.datasets.mass_fractions import molar_masses
from tieline.datasets.request import Mixture
from tieline.datasets.thermoml.interpreting import Slot
from tieline.datasets.thermoml.num_values import Number
from tieline.datasets.thermoml.vocabulary import MEASURES, MOLE_FRACTION

Stated = Mapping[Slot, Number]


class NoComposition(Exception):
    """What is stated of a phase does not give its mole fractions."""


class Converter:
    """Converts the compositions of one mixture, whose `compounds` have these places in the file."""

    def __init__(self, compounds: Sequence[int], mixture: Mixture, findings: Findings) -> None:
        self.compounds, self.mixture, self._findings = list(compounds), mixture, findings

    @functools.cached_property
    def masses(self) -> Floats:
        """The molar masses. They are only asked for where needed, since one may be unknown."""
        return np.array(molar_masses(self.mixture, self._findings))

    def fractions(self, stated: Stated) -> tuple[list[float], list[float]]:
        """The mole fractions of one phase and their uncertainties, or else `NoComposition`."""
        if len(stated) < len(self.compounds) - 1:
            raise NoComposition("is only partly given")
        if all(slot.measure == MOLE_FRACTION for slot in stated):
            return self._completed(stated)
        slots, values = list(stated), [number.value for number in stated.values()]
        x = self._solved(slots, values)
        if x.min() < -ROUNDING:
            raise NoComposition("does not add up")
        shifts = []
        for index, number in enumerate(stated.values()):
            if not math.isnan(number.uncertainty):
                step = -1e-6 * number.value or 1e-9
                moved = self._solved(slots, [v + step * (i == index) for i, v in enumerate(values)])
                shifts.append((moved - x) / step * number.uncertainty)
        u = np.linalg.norm(shifts, axis=0) if shifts else np.full(len(x), np.nan)
        x = np.where(x > 1e-15 * min(filter(None, values), default=1), x, 0.0)
        return (x / x.sum()).tolist(), u.tolist()

    def _completed(self, stated: Stated) -> tuple[list[float], list[float]]:
        """Stated mole fractions stay exactly as they are."""
        given = {slot.owner: number for slot, number in stated.items()}
        rest = round(1 - math.fsum(number.value for number in given.values()), 15)
        if rest < -ROUNDING or (rest > ROUNDING and len(given) == len(self.compounds)):
            raise NoComposition("does not add up")
        spread = math.hypot(*(number.uncertainty for number in given.values())) or math.nan
        numbers = [given.get(index, Number(max(rest, 0.0), spread, "")) for index in self.compounds]
        return [number.value for number in numbers], [number.uncertainty for number in numbers]

    def _solved(self, slots: Sequence[Slot], values: Sequence[float]) -> Floats:
        n = len(self.compounds)
        rows = np.array([np.ones(n), *map(self._equation, slots, values)])
        total = np.eye(len(rows))[0]
        if np.linalg.matrix_rank(rows) < n:
            raise NoComposition("is only partly given")
        if len(rows) == n:
            return np.linalg.solve(rows, total)
        x: Floats = np.linalg.lstsq(rows, total)[0]
        if np.abs(rows @ x - total).max() > ROUNDING / 2:
            raise NoComposition("does not add up")
        return x

    def _equation(self, slot: Slot, value: float) -> Floats:
        measure, ones = MEASURES[slot.measure], np.ones(len(self.compounds))
        own, per = (self.masses if unit == "mass" else ones for unit in (measure.own, measure.per))
        is_owner = [index == slot.owner for index in self.compounds]
        in_group = [index in slot.group for index in self.compounds]
        row = own * is_owner - value * per * in_group
        return np.asarray(row / np.abs(row).max())
