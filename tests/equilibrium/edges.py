"""Asks whether a better bubble or dew point exists, with no use of the solvers' own searches.

The edges of the one-phase region along an isobar or an isotherm come from a dense scan of
`stability`, which is finest where the envelope crosses that line.
"""

from types import SimpleNamespace
from typing import NamedTuple

import numpy as np

import tieline as tl
from tests.equilibrium.mixtures import check_point, is_gas

SAME = 2e-5
"""Relative, in T or P. Near a critical point, `stability` sees a split only some way inside."""

_PATCH = 1 + np.linspace(-1, 1, 41) ** 3


class Edge(NamedTuple):
    """Where the feed begins to split. `named` if there is a vapour, or the envelope says so."""

    value: float
    whole_above: bool
    bubble: bool
    named: bool


def crossings(envelope, given, value):
    """The kind and the two ends, in the other variable, of each step that crosses the line."""
    free = "P" if given == "T" else "T"
    return [
        (branch.kind, *sorted(getattr(branch, free)[k : k + 2]))
        for branch in (envelope.branches if envelope else ())
        for k in np.flatnonzero(np.diff(getattr(branch, given) > value))
    ]


def _kinds_at(drawn, value):
    return {
        k
        for k, low, high in drawn
        if 0.999 * low - (high - low) < value < 1.001 * high + (high - low)
    }


def edges_of(model, z, given, value, span, drawn=()):
    """By rising T or P, within a span of it."""
    free = "P" if given == "T" else "T"
    patches = [low + (high - low) * (2 * _PATCH - 1.5) for _, low, high in drawn]
    grid = np.unique(np.concatenate([np.geomspace(*span, 500), *patches]).clip(*span))

    def is_whole(values):
        result = tl.stability(model, **{given: value, free: values}, z=z)
        return result.stable | ~result.ok

    whole = is_whole(grid)
    changes = np.flatnonzero(np.diff(whole))
    inside, outside = grid[changes + whole[changes]], grid[changes + ~whole[changes]]
    for _ in range(24 if len(changes) else 0):
        middle = (inside + outside) / 2
        stays = is_whole(middle)
        inside, outside = np.where(stays, inside, middle), np.where(stays, middle, outside)
    edges = []
    for at, k in zip(inside.tolist(), changes, strict=True):
        state = {given: value, free: at}
        feed = tl.state(model, **state, x=z)
        new = tl.state(model, **state, x=tl.stability(model, **state, z=z).x)
        thinner, denser = sorted([feed, new], key=lambda phase: phase.packing)
        if denser.packing - thinner.packing > 0.003:  # else either may be the liquid
            bubble = thinner is new
            drawn_so = _kinds_at(drawn, at) == {"bubble" if bubble else "dew"}
            named = drawn_so or is_gas(model, thinner.T, thinner.x, thinner.v)
            edges.append(Edge(at, bool(whole[k + 1]), bubble, named))
    return edges


def _answer(call, model, value, z, wanted, **branch):
    try:
        point = call(model, value, z, **branch)
    except tl.NoSolution:
        assert not wanted, f"no solution, but there is one at {wanted[0]:.8g}"
        return None
    check_point(model, point, on_grid=False)
    return point


def check_dew_point(model, z, given, value, edges, branch):
    """It is stable, and none on its branch is hotter or at a lower pressure. Returns it."""
    call, free, sign = (tl.dew_pressure, "P", -1) if given == "T" else (tl.dew_temperature, "T", 1)
    above = branch == "upper"
    wanted = [e.value for e in edges if e.named and not e.bubble and e.whole_above == above]
    point = _answer(call, model, value, z, wanted, branch=branch)
    for other in wanted:
        assert point.stable, f"it is not stable, but one at {other:.8g} is"
        assert sign * np.log(other / getattr(point, free)) < SAME, f"{other:.8g} comes first"
    return point


def check_bubble_point(model, z, given, value, edges):
    """It is stable if one is; at a given pressure, on heating if one is. Returns it."""
    call = tl.bubble_pressure if given == "T" else tl.bubble_temperature
    found = [e for e in edges if e.named and e.bubble and (e.whole_above or given == "P")]
    point = _answer(call, model, value, z, [e.value for e in found])
    if found and given == "P":
        assert point.stable, f"it is not stable, but one at {found[0].value:.8g} is"
        on_cooling = [e.value for e in edges if e.whole_above]
        if not all(e.whole_above for e in found):
            assert not np.isclose(on_cooling, point.T, 1e-7, 0).any(), "one forms on heating"
    elif found and not point.stable:  # it must then be of a liquid that splits in two
        assert not tl.stability(model, value, point.P * 1.0001, z).stable, "a stable one is missed"
    return point


def check_on_envelope(envelope, given, point):
    """A stable point within an envelope's range is on it."""
    free = "P" if given == "T" else "T"
    in_range = 1e4 < point.P < 1e8 and envelope.T.min() < point.T
    if point.stable and in_range:
        offsets = np.hypot(np.log(envelope.T / point.T) * 10, np.log(envelope.P / point.P))
        drawn = crossings(envelope, given, getattr(point, given))
        assert offsets.min() < 0.02 or _kinds_at(drawn, getattr(point, free)), "it is not drawn"


def check_inner_lines(model, envelope):
    """Flashes agree with the lines, and on a few isobars gain a third phase only on a boundary."""
    z, nudges = envelope.z, 1 + np.array([-1e-7, 1e-7])
    for line in envelope.inner_lines:
        for k in range(1, len(line.T) - 1, len(line.T) // 5 + 1):  # an end may be a corner
            result = tl.flash(model, line.T[k] * nudges, line.P[k] / nudges, z)
            if line.vapor_fraction:
                low, high = sorted(result.phases[0].fraction)
                assert low - 1e-3 < line.vapor_fraction < high + 1e-3, "the vapour fraction differs"
            else:
                gaps = [abs(phase.x - line.x[k]).max(axis=1) for phase in result.phases]
                assert result.phase_count.min() > 1, "a line is not inside"
                assert np.nanmin(gaps) < 0.01, "no such phase appears"
    boundaries = SimpleNamespace(branches=[b for b in envelope.inner_lines if not b.vapor_fraction])
    T = np.linspace(160, 500, 150)
    for P in (5e4, 7e5, 3e6, 9e6):
        counts, drawn = tl.flash(model, T, P, z).phase_count, crossings(boundaries, "P", P)
        for k in np.flatnonzero((np.diff(counts) != 0) & (np.minimum(counts[:-1], counts[1:]) > 1)):
            on_it = any(low < T[k + 1] and high > T[k] for _, low, high in drawn)
            assert on_it, f"a boundary is missing at {T[k]:.0f} K, {P:g} Pa"
