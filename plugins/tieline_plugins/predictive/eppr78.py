"""The k_ij(T) of the enhanced predictive Peng-Robinson model."""

import functools
from collections.abc import Sequence

import numpy as np

import tieline as tl
from tieline_plugins.eos.pr import PengRobinson
from tieline_plugins.groups import ppr78_table

_T0 = 298.15


def _present(p: tl.Values) -> list[str]:
    return [name for name in ppr78_table.group_names() if any(g.get(name) for g in p.ppr78_groups)]


def _interaction(letter: str, description: str) -> tl.Parameter:
    return tl.Parameter(
        f"ppr78_{letter}",
        "group_pair",
        unit="Pa",
        groups=_present,
        lookup=functools.partial(ppr78_table.interaction, "AB".index(letter)),
        bounds=(-1e11, 1e11),
        typical=(1e7, 5e8),
        description=description,
    )


class EPPR78(tl.BinaryInteraction):
    """E-PPR78: k_ij(T) from the groups of the molecules. Alone, it goes with pr+pr78."""

    name = "eppr78"
    citation = (
        "Jaubert and Mutelet, Fluid Phase Equilib. 224 (2004) 285; "
        "Jaubert et al., Fluid Phase Equilib. 560 (2022) 113456"
    )
    parameters = (
        tl.Parameter(
            "ppr78_groups",
            "pure",
            form="mapping",
            keys=ppr78_table.group_names,
            lookup=ppr78_table.groups_of,
            bounds=(0, 1e6),
            description="how often each group occurs",
        ),
        _interaction("A", "the groups' interaction at 298.15 K"),
        _interaction("B", "sets its change with temperature"),
    )
    default_host = "pr+pr78"

    def k(self, T: tl.Real, cubic: tl.CubicEquationOfState, p: tl.Values) -> tl.Real:
        groups = _present(p)
        counts = np.array([[own.get(name, 0.0) for name in groups] for own in p.ppr78_groups])
        fractions = counts / counts.sum(axis=1, keepdims=True)
        unlike = fractions[:, None] - fractions
        A, B = p.ppr78_A.matrix(groups), p.ppr78_B.matrix(groups)
        energies = A * (_T0 / T) ** (B / tl.where(A == 0, np.inf, A) - 1)
        E = -np.sum((unlike @ energies) * unlike, axis=-1) / 2

        a, b = cubic.pure(T, p)
        delta, scale = np.sqrt(a) / b, np.sqrt(_relative_to_peng_robinson(T, cubic, p))
        E = E * np.outer(scale, scale)
        return (E - np.subtract.outer(delta, delta) ** 2) / (2 * np.outer(delta, delta))

    def check(self, p: tl.Values, names: Sequence[str]) -> None:
        for name, own in zip(names, p.ppr78_groups, strict=True):
            if not any(own.values()):
                raise tl.InputError(f"The ppr78_groups of {name} count no group.")


def _relative_to_peng_robinson(T: tl.Real, cubic: tl.CubicEquationOfState, p: tl.Values) -> tl.Real:
    """The factor on E that keeps the excess energy at infinite pressure, C b E, the table's."""
    n, reference = len(p.ppr78_groups), PengRobinson()
    C = cubic.infinite_pressure_constants(T, np.full(n, 1 / n), p)[0]
    b = cubic.critical_constants(1.0, 1.0, cubic.pure_deltas(T, p))[1]
    return reference.infinite_pressure_constant * reference.critical_constants(1, 1)[1] / (C * b)
