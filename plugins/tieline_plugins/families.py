"""Recognises the cubics for which generalised constants have been published."""

import math

import tieline as tl

PENG_ROBINSON, REDLICH_KWONG = "Peng-Robinson", "Redlich-Kwong"
_DELTAS = {PENG_ROBINSON: (1 - math.sqrt(2), 1 + math.sqrt(2)), REDLICH_KWONG: (0.0, 1.0)}


def family(cubic: tl.Part | None) -> str:
    """The family that a cubic's dependence on volume puts it in, or "" for any other."""
    if isinstance(cubic, tl.CubicEquationOfState) and cubic.has_constant_deltas:
        for name, deltas in _DELTAS.items():
            if math.dist(deltas, sorted(cubic.deltas)) < 1e-6:
                return name
    return ""
