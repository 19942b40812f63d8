"""The critical line of a binary."""

import itertools
from collections.abc import Iterator

import attrs
import numpy as np

from tieline.common.errors import InputError, NotConverged
from tieline.core.model import Model
from tieline.engine.memory import Array
from tieline.equilibrium.batches import positive_number
from tieline.equilibrium.critical.criticality import (
    critical_states,
    find_critical_states,
    is_stable,
)
from tieline.equilibrium.critical.mixture_point import critical_point_of, require_critical_points
from tieline.equilibrium.diagrams.critical_walk import Run, follow, leave_pure, looks, node_at
from tieline.equilibrium.diagrams.curve import Lost
from tieline.equilibrium.diagrams.sections import Section
from tieline.equilibrium.landmarks import CoexistingPhase, CriticalPoint, phase_of
from tieline.equilibrium.phase.probes import (
    COLDEST,
    HIGHEST_PRESSURE,
    HOTTEST,
    Probe,
    binary_kernels,
    is_regular,
    ln_fractions,
    probe,
    title,
)
from tieline.equilibrium.phase.states import state as phase_state
from tieline.equilibrium.saturation.coexistence import LN_T

_SEED_RATIOS = np.linspace(-7.0, 7.0, 43)  # ln(x1/x2)
_SEED_PRESSURES = (0.999, 0.1, 0.01, 0.001)  # over the highest
_SEED_TEMPERATURES = 10
_SEED_FRACTIONS = (0.1, 0.3, 0.5, 0.7, 0.9)


@attrs.frozen(eq=False)
class CriticalBranch:
    """Stable critical points in order along a line: arrays of T, P and v, and one row of x each."""

    T: Array
    P: Array
    v: Array
    x: Array


@attrs.frozen(eq=False)
class CriticalEndPoint:
    """Where a critical line stops being stable: its phase (`v`, `x`) coexists with an `other`."""

    T: float
    P: float
    v: float
    x: Array
    other: CoexistingPhase


@attrs.frozen(eq=False)
class CriticalLine:
    """The stable critical points of a binary.

    Attributes:
        components: The compounds' names.
        spec: The model's spec.
        branches: First the one from the higher pure critical temperature, then any from the other
            component, then those that reach neither.
        end_points: By rising temperature. Each is also the end of a three-phase line.
        pure_points: The critical points of the two components.
    """

    components: tuple[str, ...]
    spec: str
    branches: tuple[CriticalBranch, ...]
    end_points: tuple[CriticalEndPoint, ...]
    pure_points: tuple[CriticalPoint, ...]


def critical_line(
    model: Model, *, P_max: float | None = None, T_min: float | None = None
) -> CriticalLine:
    """All branches of a binary's critical line, each cut where it stops being stable.

    They are followed up to `P_max` (by default 1 GPa) and down to `T_min` (by default a tenth of
    the higher pure critical temperature, or half of the lower one if that is less).
    """
    kernels = binary_kernels(model, "critical_line")
    require_critical_points(model)
    P_max = HIGHEST_PRESSURE if P_max is None else positive_number("P_max", P_max)
    T_min = None if T_min is None else positive_number("T_min", T_min)
    try:
        pure = [_pure_state(kernels, x) for x in np.eye(2)]
        colder, hotter = sorted(float(state.T) for state in pure)
        if P_max <= max(state.P for state in pure) or (T_min or 0) >= colder:
            points = "; ".join(f"{state.T:.6g} K, {state.P:.6g} Pa" for state in pure)
            raise InputError(f"P_max and T_min must take in both pure critical points: {points}.")
        runs = _runs(model, kernels, pure, T_min or min(COLDEST * hotter, colder / 2), P_max)
    except Lost as lost:
        raise NotConverged(
            f"The critical line of {title(model)} failed: {lost}. T_min or P_max can leave it out."
        ) from None
    branches, ends = [], []
    for halves in runs:
        states = halves[1].states[:0:-1] + halves[0].states if halves[1:] else halves[0].states
        T, P, rho, x = (np.array([getattr(s, n) for s in states]) for n in ("T", "P", "rho", "x"))
        for place, run in zip((-1, 0), halves, strict=False):
            if run.other is not None:
                # A liquid's own pressure is a small difference of large terms.
                P[place] = min(run.states[-1], run.other, key=lambda s: float(s.packing)).P
                conditions = float(T[place]), float(P[place]), float(1 / rho[place])
                other = phase_of(run.other.rows())
                ends.append(CriticalEndPoint(*conditions, x[place].copy(), other))
        branches.append(CriticalBranch(T, P, 1 / rho, x))
    return CriticalLine(
        tuple(component.name for component in model.components),
        model.spec,
        tuple(branches),
        tuple(sorted(ends, key=lambda end: end.T)),
        tuple(map(critical_point_of, pure)),
    )


def _pure_state(kernels: Array, x: Array) -> Probe:
    for state in critical_states(kernels, x):
        if is_stable(kernels, state):
            return state
    raise Lost(f"no critical point of component {x.argmax() + 1} was found")


def _runs(
    model: Model, kernels: Array, pure: list[Probe], T_min: float, P_max: float
) -> list[list[Run]]:
    """Each branch, as one run from a pure component or as two that leave the same seed."""
    branches: list[list[Run]] = []
    for i in sorted(range(2), key=lambda i: -float(pure[i].T)):
        if not (branches and branches[0][0].pure == i):
            first = leave_pure(kernels, pure[i])
            run = Run([]) if first is None else follow(kernels, first, T_min, P_max)
            if branches and first is not None and run.pure is not None:
                # The other run stopped, so this one has stepped over a short unstable stretch.
                run = follow(kernels, first, T_min, P_max, fine=True)
                if run.pure is not None:
                    raise Lost("its two branches nearly touch, as at a tricritical point")
            last = [] if run.pure is None else [pure[run.pure]]
            branches.append([run._replace(states=[pure[i], *run.states, *last])])
    T_max = HOTTEST * max(float(state.T) for state in pure)
    for seed in _seeds(model, kernels, (T_min, T_max), P_max):
        in_range = T_min < seed.T < T_max and seed.P < P_max and is_regular(kernels, float(seed.T))
        if not (in_range and is_stable(kernels, seed)):
            continue
        known = np.array([looks(s) for run in itertools.chain(*branches) for s in run.states])
        if abs(known - looks(seed)).max(axis=1).min() > 0.02:
            node = node_at(kernels, seed)
            branches.append([follow(kernels, node, T_min, P_max, T_max)])
            if branches[-1][0].states[-1] is not node.state:  # not a closed loop
                branches[-1].append(follow(kernels, node.reversed(), T_min, P_max, T_max))
    return branches


def _seeds(
    model: Model, kernels: Array, T_range: tuple[float, float], P_max: float
) -> Iterator[Probe]:
    """Critical states at some pressures, temperatures and compositions, for detached branches."""
    for share in _SEED_PRESSURES:

        def liquids(T: Array, ratio: Array, P: float = share * P_max) -> Array:
            x = np.exp(ln_fractions(ratio))
            return np.asarray(x / phase_state(model, T, P, x, "liquid").v[:, None])

        yield from find_critical_states(kernels, liquids, _SEED_RATIOS, T_range)
    for T in np.geomspace(*T_range, _SEED_TEMPERATURES + 2)[1:-1].tolist():
        section = Section(model, LN_T, T, P_max).explore()
        for row in section.critical:
            yield probe(kernels, T, np.exp(section.curve.ln_densities(row)[0]))
    for x1 in _SEED_FRACTIONS:
        yield from critical_states(kernels, np.array([x1, 1 - x1]))
