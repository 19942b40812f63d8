"""What the sources say together of a compound's boiling point and critical point."""

from collections.abc import Sequence

import attrs

from tieline.compounds import compilations, vapour_pressure
from tieline.compounds.compilations import COMMON_CHEMISTRY, JOBACK, PREDICTIONS, WIKIDATA, YAWS
from tieline.compounds.constant import Constant
from tieline.compounds.vapour_pressure import ATMOSPHERE

Constants = dict[str, Constant]

EXTRAPOLATION = 1.03
"""How far past its highest temperature a vapour-pressure curve is still believed."""

# For each constant: the relative gap at which two sources differ, and how many outvote a lone one.
# Compilations of critical points copy one another, so two of them are not enough.
_VOTING = {"Tc": (0.02, 3), "Pc": (0.1, 3), "Tb": (0.005, 2)}
_DISPUTE = 0.03  # a relative gap between boiling points that no error of measurement explains
# These give no source, or mix in boiling points at reduced pressure.
_NEED_CONFIRMATION = (YAWS.source, COMMON_CHEMISTRY.source, WIKIDATA.source)
# A boiling point this far below Joback's was taken at reduced pressure, or is a decomposition.
# Above the limit, in K, the method itself overshoots.
_JOBACK_SHORTFALL, _JOBACK_LIMIT = 0.85, 650.0


@attrs.frozen
class Boiling:
    """The normal boiling point: the best value, all that are reported, and whether it is sure."""

    best: Constant
    reported: tuple[Constant, ...]
    confirmed: bool


def boiling_point(cas: str) -> Boiling | None:
    """The measured boiling point, or None if there is none or the compound sublimes."""
    listed = [Tb for Tb in compilations.listed(cas, "Tb") if Tb.source not in PREDICTIONS]
    curves = list(vapour_pressure.curves(cas))
    voters = [Tb for Tb in listed if not Tb.estimate]
    for function, lower, upper, source, _ in curves:
        if T := vapour_pressure.boiling_point(function, lower, upper * EXTRAPOLATION):
            voters.append(Constant(T, source))
    reported = voters + [Tb for Tb in listed if Tb.estimate]
    best = next((Tb for Tb in reported if not _outvoted(Tb, voters, "Tb")), None)
    if best is None:
        return None
    T = float(best.value)
    melting = next(compilations.listed(cas, "Tm"), None)
    triple_point_above_1_atm = any(
        curve.lower <= T and curve.function(curve.lower) > ATMOSPHERE for curve in curves[:1]
    )
    if triple_point_above_1_atm or (melting and float(melting.value) > T):
        return None
    return Boiling(best, tuple(reported), _is_confirmed(cas, best, reported))


def _is_confirmed(cas: str, Tb: Constant, reported: Sequence[Constant]) -> bool:
    support, trusted = _support(Tb, reported, _DISPUTE), Tb.source not in _NEED_CONFIRMATION
    T, predicted = float(Tb.value), float(compilations.row(JOBACK.file, cas).get("Tb") or 0)
    if support <= 2 * (len(reported) - support):  # in dispute: the prediction has the casting vote
        return trusted and abs(predicted / T - 1) < _DISPUTE / 2
    plausible = T > _JOBACK_SHORTFALL * min(predicted, _JOBACK_LIMIT)
    return support >= 3 or (plausible and (support == 2 or trusted))


def critical_points(cas: str) -> list[Constants]:
    """The most trusted Tc and Pc, then each source's own, without the sources that are outvoted."""
    listed = {name: list(compilations.listed(cas, name)) for name in ("Tc", "Pc")}
    outvoted = set()
    for name, values in listed.items():
        voters = [value for value in values if value.source not in PREDICTIONS]
        outvoted |= {voter.source for voter in voters if _outvoted(voter, voters, name)}
    Tcs, Pcs = (
        [value for value in values if value.source not in outvoted] or values
        for values in listed.values()
    )
    own = [{"Tc": Tc, "Pc": Pc} for Tc in Tcs for Pc in Pcs if Tc.source == Pc.source]
    return [{"Tc": Tcs[0], "Pc": Pcs[0]}, *own]


def _outvoted(constant: Constant, voters: Sequence[Constant], name: str) -> bool:
    """Whether no other source shares a value, while enough of them agree on another."""
    gap, quorum = _VOTING[name]
    others = [voter for voter in voters if voter is not constant]
    majority = max((_support(other, others, gap) for other in others), default=0)
    return majority >= quorum and not _support(constant, others, gap)


def _support(constant: Constant, voters: Sequence[Constant], gap: float) -> int:
    return sum(abs(float(voter.value) / float(constant.value) - 1) <= gap for voter in voters)
