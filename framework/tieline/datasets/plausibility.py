"""Warnings about data that reads well but looks wrong."""

import numpy as np

from tieline.compounds.component import Component, known_constant, name_warnings
from tieline.datasets import grouping
from tieline.datasets.dataset import Dataset
from tieline.datasets.grouping import Floats
from tieline.datasets.kinds import kind_named
from tieline.datasets.measurements import Measurements

# Factors beyond which a pressure is no longer explained by a non-ideal liquid.
_ABOVE_VAPOUR_PRESSURES = 2.5
_COMPRESSED_LIQUID = 10.0
_COMPRESSED_GAS = 30.0
_BELOW_RAOULT = 5.0
_HIGHEST_PRESSURE = 1e9
_CLEARLY_MORE_VOLATILE = 3.0
# Where the largest value of a property lies, with room to spare. A slip of 1000 falls outside.
_USUAL_SIZES = {
    "excess_enthalpy": (0.0, 1e5),
    "excess_heat_capacity": (0.0, 1e4),
    "excess_volume": (1e-11, 5e-3),
    "density": (0.0, 2.5e4),
    "speed_of_sound": (20.0, 1e4),
}


def doubts(dataset: Dataset) -> list[str]:
    """What looks wrong about a dataset, each in a sentence or two."""
    found = _duplicates(dataset)
    found += [warning for component in dataset.components for warning in name_warnings(component)]
    constants = list(map(_critical_constants, dataset.components))
    if not all(constants):
        return found
    Tc, Pc, omega = np.array(constants).T
    if dataset.T.min() < min(0.35 * Tc.min(), 200.0):
        return [
            *found,
            f"{dataset.system}: at {dataset.T.min():.4g} K both components would be frozen. "
            "Check the unit of temperature.",
        ]
    P_sat = _vapour_pressures(dataset.T[:, None] / Tc, Pc, omega)
    with np.errstate(all="ignore"):  # absurd pressures may overflow, and are then reported
        swapped = _swapped(dataset, P_sat)
        return found + (swapped or _wrong_pressure(dataset, P_sat, dataset.T[:, None] / Tc))


def doubts_of_any_kind(data: Measurements) -> list[str]:
    """What looks wrong about the names and the size of the values."""
    found = [warning for component in data.components for warning in name_warnings(component)]
    low, high = _USUAL_SIZES.get(data.kind, (0, np.inf))
    size = float(np.abs(data.value).max())
    if size > high or 0 < size < low:
        kind = kind_named(data.kind)
        found.append(
            f"{data.system}: the largest {kind.title} is {size:.3g} {kind.unit}. Check the unit."
        )
    return found


def _duplicates(dataset: Dataset) -> list[str]:
    numbers = np.nan_to_num([dataset.T, dataset.P, dataset.x1, dataset.y1], nan=-1.0)
    order = np.lexsort(numbers)
    repeated = order[1:][(np.diff(numbers[:, order]) == 0).all(axis=0)]
    if not repeated.size:
        return []
    (T, P), count = numbers[:2, repeated.min()], len(repeated)
    return [
        f"{dataset.system}: {count} duplicate row{'s' * (count > 1)}, the first at {T:g} K and "
        f"{P / 1e6:g} MPa. Duplicates are kept, and weigh more in a fit."
    ]


def _critical_constants(component: Component) -> list[float]:
    found = [known_constant(component, name) for name in ("Tc", "Pc", "omega")]
    return [] if None in found else [float(constant.value) for constant in found if constant]


def _vapour_pressures(T_reduced: Floats, Pc: Floats, omega: Floats) -> Floats:
    """Lee and Kesler's correlation, continued above the critical point by Wilson's."""
    Tr = np.clip(T_reduced, 0.2, 1.0)
    simple = 5.92714 - 6.09648 / Tr - 1.28862 * np.log(Tr) + 0.169347 * Tr**6
    correction = 15.2518 - 15.6875 / Tr - 13.4721 * np.log(Tr) + 0.43577 * Tr**6
    wilson = 5.373 * (1 + omega) * (1 - 1 / np.maximum(T_reduced, 1.0))
    exponent = np.where(T_reduced < 1, simple + omega * correction, wilson)
    return np.asarray(Pc * np.exp(np.clip(exponent, -200, 50)))


def _swapped(dataset: Dataset, P_sat: Floats) -> list[str]:
    """The more volatile component enriches the vapour, raises P and lowers the boiling point."""
    volatility = float(np.median(np.log(P_sat[:, 0] / P_sat[:, 1])))
    if abs(volatility) < np.log(_CLEARLY_MORE_VOLATILE):
        return []
    votes = np.sign(dataset.y1 - dataset.x1)
    votes = votes[np.abs(votes) == 1]
    if len(votes) < 2:
        votes = _trends(dataset)
    if len(votes) < 2 or np.mean(votes * np.sign(volatility) < 0) < 0.8:
        return []
    first, second = dataset.components
    return [
        f"{dataset.system}: the components look swapped. {first if volatility > 0 else second} is "
        f"the more volatile, but x1 and y1 behave like the fractions of {second}, not {first}. "
        "Check the order of the components."
    ]


def _trends(dataset: Dataset) -> Floats:
    """For neighbours in x1: +1 if component 1 acts as the more volatile, and -1 if not."""
    measured = np.isfinite(dataset.x1)
    T, P, x1 = dataset.T[measured], dataset.P[measured], dataset.x1[measured]
    votes = [np.empty(0)]
    if len(T):
        isotherms = grouping.clusters(T, grouping.T_TOLERANCE)
        isobars = grouping.isobaric_clusters(P, grouping.P_TOLERANCE)
        groups, rising = (isobars, -T) if 3 * len(isobars) <= len(isotherms) else (isotherms, P)
        for points in groups:
            order = points[np.argsort(x1[points])]
            votes.append(np.sign(np.diff(rising[order])) * np.sign(np.diff(x1[order])))
    every = np.concatenate(votes)
    return np.asarray(every[every != 0])


def _wrong_pressure(dataset: Dataset, P_sat: Floats, T_reduced: Floats) -> list[str]:
    """A bubble pressure lies near Raoult's law, and below the sum of the vapour pressures."""
    liquid = np.isfinite(dataset.x1)
    # Above its critical point a gas dissolves far better than a continued vapour pressure says.
    bounded = P_sat / np.maximum(T_reduced, 1.0) ** 4
    raoult = np.where(
        liquid, (dataset.x * bounded).sum(axis=1), 1 / (dataset.y / bounded).sum(axis=1)
    )
    too_low = float(np.median(raoult / dataset.P))
    too_high = float(np.median(dataset.P / P_sat.sum(axis=1)))
    # A gas that hardly dissolves is compressed far beyond its vapour pressure.
    dissolved = np.where(P_sat[:, 0] > P_sat[:, 1], dataset.x1, 1 - dataset.x1)[liquid]
    mixes = bool(liquid.any()) and np.median(dissolved) > 0.1
    compressed = _COMPRESSED_GAS if T_reduced.max() > 0.9 else _COMPRESSED_LIQUID
    allowed = _ABOVE_VAPOUR_PRESSURES if mixes else compressed
    if too_low > _BELOW_RAOULT:
        fault = f"{too_low:.3g} times lower than Raoult's law with the pure vapour pressures gives"
    elif too_high > allowed or np.median(dataset.P) > _HIGHEST_PRESSURE:
        fault = f"{too_high:.3g} times the sum of the pure vapour pressures"
    else:
        return []
    return [f"{dataset.system}: the pressures are {fault}. Check the unit of pressure."]
