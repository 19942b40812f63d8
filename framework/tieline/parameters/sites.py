"""The schemes of association sites, and the values that each needs."""

import itertools
from collections.abc import Sequence

import numpy as np

from tieline.common.errors import InputError
from tieline.parameters.declaration import Values

# Donors give electrons and acceptors take them; a bipolar site bonds with every site.
SCHEMES: dict[str, dict[str, int]] = {
    "none": {},
    "1A": {"bipolar": 1},
    "2B": {"donor": 1, "acceptor": 1},
    "3B": {"donor": 2, "acceptor": 1},
    "4C": {"donor": 2, "acceptor": 2},
    "solvating": {"donor": 1},
}
SELF_ASSOCIATING = ("1A", "2B", "3B", "4C")


def can_bond(one: str, other: str) -> bool:
    """Whether sites of these two kinds bond."""
    return one != other or one == "bipolar"


def check_sites(p: Values, names: Sequence[str]) -> None:
    """Refuse a scheme that lacks its values, and values that no bond reads."""
    for i, (name, scheme) in enumerate(zip(names, p.scheme, strict=True)):
        own = {"epsilon_ab": p.epsilon_ab[i], "beta_ab": p.beta_ab[i]}
        missing = " and ".join(key for key, value in own.items() if np.isnan(value))
        if scheme in SELF_ASSOCIATING and missing:
            raise InputError(f"{name} has the scheme {scheme}, so it needs {missing}.")
        if scheme == "none" and all(value > 0 for value in own.values()):
            raise InputError(
                f"{name} has epsilon_ab and beta_ab, but no sites. "
                f"Give it a scheme: {', '.join(SELF_ASSOCIATING)}."
            )
    for i, j in itertools.combinations(range(len(names)), 2):
        kinds = itertools.product(SCHEMES[p.scheme[i]], SCHEMES[p.scheme[j]])
        given = [key for key in ("beta_cross", "epsilon_cross") if getattr(p, key)[i, j] > 0]
        if given and not any(can_bond(*pair) for pair in kinds):
            raise InputError(
                f"{given[0]} has no effect between {names[i]} (scheme {p.scheme[i]}) and "
                f"{names[j]} (scheme {p.scheme[j]}), which cannot bond. One needs a scheme of "
                f"{', '.join(SELF_ASSOCIATING)}, and the other one of those or solvating."
            )
