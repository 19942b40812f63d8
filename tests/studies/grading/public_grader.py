"""The benchmark's errors by `pxy`, `flash` and `excess` alone, one point at a time.

It shares no code with `grade`, which takes its values from the solvers of the fits.
"""

import functools
import math
from collections import defaultdict

import numpy as np

import tieline as tl

WEIGHTS = {"Pc": 0.75, "h": 0.25, "cp": 0.1}


def of_fraction(measured, calculated):
    return 50 * abs(calculated - measured) * (1 / measured + 1 / (1 - measured))


def of_pressure(measured, calculated):
    return 100 * abs(calculated / measured - 1)


def tie_lines(model, diagram, P):
    """Each branch's x1 and y1 at P, made exact by a flash between them."""
    for branch in diagram.branches:
        offsets = np.log(branch.P / P)
        for k in np.flatnonzero(offsets[:-1] * offsets[1:] < 0):
            part = offsets[k] / (offsets[k] - offsets[k + 1])
            x, y = ((1 - part) * z[k, 0] + part * z[k + 1, 0] for z in (branch.x, branch.y))
            phases = tl.flash(model, diagram.T, P, [(x + y) / 2, 1 - (x + y) / 2]).phases
            if len(phases) == 2:
                x, y = sorted((phase.x[0] for phase in phases), reverse=bool(x > y))
            yield x, y
            if branch.kind == "liquid-liquid":
                yield y, x


def point_errors(model, data, i, diagram):
    """Pairs of a property and its error: None out of model, and NaN if it is left out."""
    P, x, y, second = data.P[i], data.x[i, 0], data.y[i, 0], data.x_second[i, 0]
    if data.kind.startswith("excess"):
        name, cap = ("h", 80) if data.kind == "excess_enthalpy" else ("cp", 200)
        found, value = getattr(tl.excess(model, data.T[i], P, data.x[i]), name), data.value[i]
        with np.errstate(divide="ignore"):
            return [(name, min(50 * abs(found - value) * (1 / abs(value) + 1 / abs(found)), cap))]
    at_T = diagram(data.T[i])
    if data.kind in ("vle", "lle"):
        y = y if data.kind == "vle" else second
        lines = tie_lines(model, at_T, P) if at_T else ()
        lines = [line for line in lines if not (line[1] - line[0]) * (y - x) < 0]
        line = min(lines, key=lambda own: np.nansum(abs(np.subtract(own, [x, y]))), default=None)
        errors = []
        for k, (name, measured) in enumerate([("x", x), ("y", y)]):
            if 0 < measured < 1:
                error = line and of_fraction(measured, line[k])
                left_out = line and error > 45 and not 0.01 <= measured <= 0.99
                errors.append((name, math.nan if left_out else error))
        return errors
    names, attribute = {
        "critical": (("Pc", "xc"), "critical_points"),
        "azeotrope": (("Paz", "xaz"), "azeotropes"),
        "vlle": (("P3", "z3"), "three_phase_lines"),
    }[data.kind]
    found = min(getattr(at_T, attribute, ()), key=lambda own: abs(own.P - P), default=None)
    if found is None:
        return [(name, None) for name in names]
    if data.kind == "vlle":
        vapor, *liquids = (phase.x[0] for phase in found.phases)
        pairs = zip([y, *sorted([x, second])], [vapor, *sorted(liquids)], strict=True)
        in_x = np.mean([of_fraction(*pair) for pair in pairs if 0 < pair[0] < 1])
    else:
        in_x = of_fraction(x, found.x[0])
    return list(zip(names, (of_pressure(P, found.P), in_x), strict=True))


def errors_of(model, sets):
    """By property, the error of each point."""

    @functools.cache
    def diagram(T):
        try:
            return tl.pxy(model, T)
        except (tl.NoSolution, tl.NotConverged):
            return None

    errors = defaultdict(list)
    for data in sets:
        for i in range(len(data)):
            for name, error in point_errors(model, data, i, diagram):
                errors[name].append(error)
    return errors


def grade_of(grade, binaries):
    """The mark and the share in model of a grade's models."""
    by_code = defaultdict(lambda: defaultdict(list))
    for binary in binaries:
        for name, errors in errors_of(grade.model(binary.name), binary.sets).items():
            by_code[binary.code][name] += errors
    marks = {}
    for code, own in by_code.items():
        counted = {
            name: [e for e in errors if e is not None and e == e] for name, errors in own.items()
        }
        marks[code] = np.mean(
            [max(20 - WEIGHTS.get(n, 0.5) * np.mean(e), 0) for n, e in counted.items() if e]
        )
    classes = [
        [marks[c] for c in codes if c in marks]
        for codes in ((0,), (1, 2, 3, 4), (5,), (6,), (7, 8, 9))
    ]
    every = [error for own in by_code.values() for errors in own.values() for error in errors]
    return np.mean([np.mean(own) for own in classes if own]), np.mean(
        [e is not None for e in every]
    )
