"""The subgroups and interactions of each UNIFAC, read from `thermo` when first needed."""

import functools
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import attrs

import tieline as tl
from tieline_plugins.groups.assignments import ddbst_groups, subgroup_names

_AMBIGUOUS = "CHO"
# Elsewhere, zeros in both directions stand for a pair that was never fitted.
_FITTED_AS_ZERO = {"CCL2", "CCL3"}
# The a, b and c of Psi = exp(-(a + b T + c T^2)/T): the unit, the bounds and the typical range.
_COEFFICIENTS = {
    "a": ("K", (-2e4, 2e4), (-300.0, 1000.0)),
    "b": ("", (-100.0, 100.0), (-2.0, 2.0)),
    "c": ("1/K", (-1.0, 1.0), (-0.003, 0.003)),
}


class Subgroup(NamedTuple):
    """A subgroup's main group, relative volume and relative area."""

    main: str
    R: float
    Q: float


@attrs.frozen(slots=False)
class Table:
    """One UNIFAC's table.

    Attributes:
        prefix: Of its parameters, such as `unifac_groups` and `unifac_a`.
        method: Its name among the assignments of the Dortmund Data Bank.
        interactions: The name of its interaction parameters in `thermo.unifac`.
        coefficients: Which of a, b and c it has.
    """

    prefix: str
    method: str
    interactions: str
    coefficients: str

    @functools.cached_property
    def subgroups(self) -> dict[str, Subgroup]:
        return {
            name: Subgroup(_main_name(group), group.R, group.Q)
            for name, group in subgroup_names(self.method).items()
        }

    @functools.cached_property
    def _pairs(self) -> dict[tuple[str, str], tuple[float, ...]]:
        from thermo import unifac

        names = {g.main_group_id: _main_name(g) for g in subgroup_names(self.method).values()}
        pairs = {
            (names[m], names[n]): values if isinstance(values, tuple) else (values,)
            for m, row in getattr(unifac, self.interactions).items()
            for n, values in row.items()
            if m in names and n in names
        }
        return {
            (m, n): values
            for (m, n), values in pairs.items()
            if any(values) or any(pairs[n, m]) or {m, n} == _FITTED_AS_ZERO
        }

    @property
    def parameters(self) -> tuple[tl.Parameter, ...]:
        """The groups of each component, and the interactions of their main groups."""
        groups = tl.Parameter(
            f"{self.prefix}_groups",
            "pure",
            form="mapping",
            keys=lambda: [*self.subgroups, _AMBIGUOUS],
            lookup=functools.partial(ddbst_groups, self.method),
            bounds=(0, 1e6),
            description="how often each subgroup occurs",
        )
        return (groups, *map(self._interaction, self.coefficients))

    def counts(self, p: tl.Values) -> Sequence[Mapping[str, float]]:
        """Each component's subgroups."""
        counts: Sequence[Mapping[str, float]] = getattr(p, f"{self.prefix}_groups")
        return counts

    def main_groups(self, p: tl.Values) -> list[str]:
        """Those that are present, in the table's order."""
        present = {name for own in self.counts(p) for name, count in own.items() if count}
        return list(dict.fromkeys(g.main for name, g in self.subgroups.items() if name in present))

    def check(self, p: tl.Values, names: Sequence[str]) -> None:
        for name, own in zip(names, self.counts(p), strict=True):
            if _AMBIGUOUS in own:
                raise tl.InputError(
                    f"Two subgroups go by the name CHO. In the {self.prefix}_groups of {name}, "
                    "write CHO(aldehyde) or CHO(ether)."
                )
            if not any(count * self.subgroups[group].Q for group, count in own.items()):
                raise tl.InputError(f"The {self.prefix}_groups of {name} have no surface.")

    def _interaction(self, letter: str) -> tl.Parameter:
        unit, bounds, typical = _COEFFICIENTS[letter]
        return tl.Parameter(
            f"{self.prefix}_{letter}",
            "ordered_group_pair",
            unit=unit,
            default=None if letter == "a" else 0.0,
            groups=self.main_groups,
            lookup=functools.partial(self._coefficient, self.coefficients.index(letter)),
            bounds=bounds,
            typical=typical,
            description=f"{letter} of the main groups' energy over R",
        )

    def _coefficient(self, index: int, m: str, n: str) -> float | None:
        return self._pairs[m, n][index] if (m, n) in self._pairs else None


def _main_name(group: Any) -> str:
    return str(group.main_group).replace(" ", "")


ORIGINAL = Table("unifac", "UNIFAC", "UFIP", "a")
DORTMUND = Table("dortmund", "MODIFIED_UNIFAC", "DOUFIP2016", "abc")
PSRK = Table("psrk", "PSRK", "PSRKIP", "abc")
