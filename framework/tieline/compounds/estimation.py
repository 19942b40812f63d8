"""Constants for a compound that no database has: Joback's Tc and Pc, Lee and Kesler's omega."""

import numbers
from collections.abc import Mapping
from typing import Any

from tieline.common.errors import InputError, suggest
from tieline.compounds.component import Component, component
from tieline.compounds.constant import Constant


def estimate_component(
    name: str,
    *,
    groups: Mapping[str, int] | None = None,
    smiles: str | None = None,
    Tb: float | None = None,
) -> Component:
    """A component with estimated `Tc`, `Pc` and `omega`, and with `Tb` and `M`.

    Args:
        name: What to call it.
        groups: How often each of Joback's groups occurs, as in `{"-CH3": 2, "-CH2-": 3}`.
        smiles: The structure, in place of `groups`. Needs the extra `smiles`.
        Tb: The measured normal boiling point in K. Without it Joback's is used, and `Tc` is
            much less certain.
    """
    if (groups is None) == (smiles is None):
        raise InputError(f"To estimate the constants of {name}, give either groups or smiles.")
    if Tb is not None and not (isinstance(Tb, numbers.Real) and 0 < Tb < 2000):
        raise InputError(f"Tb of {name} must be a temperature in K, not {Tb!r}.")
    from chemicals.acentric import LK_omega
    from chemicals.elements import molecular_weight
    from thermo.group_contribution.joback import JOBACK_GROUPS, Joback

    counts = _fragment(str(smiles)) if groups is None else _number_groups(groups, JOBACK_GROUPS)
    atoms: dict[str, int] = {}
    for group, count in counts.items():
        for element, number in JOBACK_GROUPS[group].atoms.items():
            atoms[element] = atoms.get(element, 0) + number * count
    boiling = Constant(Joback.Tb(counts), "Joback method", True) if Tb is None else Constant(Tb)
    Tc, Pc = Joback.Tc(counts, boiling.value), Joback.Pc(counts, sum(atoms.values()))
    if Tc is None or Pc is None or boiling.value is None:
        raise InputError(f"Joback's method has no critical contribution for a group of {name}.")
    # The method's Tb/Tc is a parabola in the summed contributions, with no meaning past its top.
    if sum(JOBACK_GROUPS[group].Tc * count for group, count in counts.items()) > 0.965 / 2:
        raise InputError(f"{name} is too large a molecule for Joback's method.")
    return component(
        name,
        Tc=Constant(Tc, "Joback method", True),
        Pc=Constant(Pc, "Joback method", True),
        omega=Constant(LK_omega(boiling.value, Tc, Pc), "Lee-Kesler method", True),
        Tb=boiling,
        M=Constant(molecular_weight(atoms) / 1e3, "formula"),
    )


def _number_groups(groups: Mapping[str, int], table: Mapping[int, Any]) -> dict[int, int]:
    """The counts by the library's group numbers. Bonds and "(nonring)" may be left out if clear."""
    numbered = {entry.group: number for number, entry in table.items()}
    if not isinstance(groups, Mapping):
        raise InputError(f"groups must map each group to its count, not be {groups!r}.")
    counts: dict[int, int] = {}
    for group, count in groups.items():
        fitting = [label for label in numbered if group == label] or [
            label for label in numbered if group in _short_forms(label)
        ]
        if len(fitting) > 1:
            raise InputError(f"The group {group!r} may be any of: {', '.join(fitting)}.")
        if not fitting:
            raise InputError(f"Unknown Joback group {group!r}. {suggest(group, numbered, 41)}")
        if not isinstance(count, numbers.Integral) or count < 0:
            raise InputError(f"The count of {group!r} must be a whole number, not {count!r}.")
        counts[numbered[fitting[0]]] = counts.get(numbered[fitting[0]], 0) + int(count)
    if not any(counts.values()):
        raise InputError("groups names no group.")
    return {number: count for number, count in counts.items() if count}


def _short_forms(label: str) -> tuple[str, ...]:
    bare, _, remark = label.partition(" ")
    return () if remark == "(ring)" else (bare, bare.strip("-<>"))


def _fragment(smiles: str) -> dict[int, int]:
    try:
        from rdkit import Chem, rdBase
    except ImportError:
        raise InputError("SMILES needs RDKit: pip install 'tieline[smiles]'.") from None
    from thermo.group_contribution.joback import Joback

    with rdBase.BlockLogs():
        molecule = Chem.MolFromSmiles(smiles)
    if molecule is None or len(Chem.GetMolFrags(molecule)) != 1:
        raise InputError(f"{smiles!r} is not the SMILES of one molecule.")
    fragments = Joback(molecule)
    if not fragments.success:
        raise InputError(f"Joback's groups do not cover {smiles!r}: {fragments.status}.")
    return dict(fragments.counts)
