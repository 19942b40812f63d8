"""The table of the laws that a model must keep."""

from collections.abc import Callable, Mapping
from types import MappingProxyType

import attrs

from tieline.core.cubic import AlphaFunction
from tieline.core.interfaces import ActivityModel, Part
from tieline.testing import calculus, limits, physics, solver_laws
from tieline.testing.cases import Case


@attrs.frozen
class Law:
    """A property of a consistent model.

    Attributes:
        needs: The kind of part without which the law says nothing.
        essential: False for a property that a consistent model may lack by design.
        of_pure_fluids: Whether it depends on nothing in a case but its components.
    """

    test: Callable[[Case], None] = attrs.field(repr=False)
    needs: type[Part] = Part
    essential: bool = True
    of_pure_fluids: bool = False

    @property
    def name(self) -> str:
        """The name in a report, and in a part's `lacks`."""
        return self.test.__name__

    @property
    def statement(self) -> str:
        """What the law says."""
        return self.test.__doc__ or ""


LAWS: Mapping[str, Law] = MappingProxyType(
    {
        law.name: law
        for law in (
            Law(calculus.compilation),
            Law(limits.covolume_bound),
            Law(limits.ideal_gas_limit),
            Law(limits.pure_excess_gibbs, needs=ActivityModel),
            Law(limits.critical_alpha, needs=AlphaFunction),
            Law(physics.falling_alpha, needs=AlphaFunction, of_pure_fluids=True),
            Law(physics.liquid_exists, of_pure_fluids=True),
            Law(physics.critical_point, of_pure_fluids=True),
            Law(limits.pure_limit),
            Law(calculus.infinite_dilution),
            Law(limits.reordering),
            Law(limits.splitting),
            Law(calculus.derivatives),
            Law(calculus.gibbs_duhem),
            Law(solver_laws.equal_fugacities),
            Law(solver_laws.parameter_recovery),
            Law(calculus.quadratic_second_virial, essential=False),
            Law(limits.infinite_pressure_limit, needs=ActivityModel, essential=False),
        )
    }
)
"""Every law, by name."""
