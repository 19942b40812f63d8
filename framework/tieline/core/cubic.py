"""The interfaces of a cubic equation of state, its mixing rule and its alpha function."""

import abc
import math
from typing import ClassVar

import numpy as np

from tieline.common.errors import InputError
from tieline.common.gas_constant import R
from tieline.core.interfaces import EquationOfState, Part, Slot
from tieline.parameters.declaration import Real, Values


class MixingRule(Part):
    """The a and b of a mixture, for a cubic equation of state."""

    kind = "mixing rule"

    @abc.abstractmethod
    def mix(
        self, T: Real, x: Real, a: Real, b: Real, cubic: "CubicEquationOfState", p: Values
    ) -> tuple[Real, Real]:
        """The mixture's a and b, from the vectors a and b of the components."""


class AlphaFunction(Part):
    """How a cubic's attraction depends on temperature."""

    kind = "alpha function"

    @abc.abstractmethod
    def alpha(self, T: Real, cubic: "CubicEquationOfState", p: Values) -> Real:
        """Each component's a(T) over its a at the critical temperature."""


class CubicEquationOfState(EquationOfState):
    """P = RT/(v - b) - a/((v + d1 b)(v + d2 b)), with any mixing rule.

    A subclass sets `deltas = (d1, d2)` and defines `pure`.
    """

    deltas: ClassVar[tuple[float, float]]
    mixing: Slot[MixingRule] = Slot(MixingRule, default="quadratic")

    @abc.abstractmethod
    def pure(self, T: Real, p: Values) -> tuple[Real, Real]:
        """The vectors a (Pa m6/mol2) and b (m3/mol) of the components."""

    def kappa(self, omega: Real) -> Real:
        """The slope in Soave's alpha function, from the acentric factor."""
        raise InputError(f"{self.name} has no kappa(omega), so it needs another alpha function.")

    @property
    def infinite_pressure_constant(self) -> float:
        """C in a/b = sum(x a/b) + aE/C, where the volume reaches b."""
        return -float(self._attraction(1.0))

    def critical_constants(self, Tc: Real, Pc: Real) -> tuple[Real, Real]:
        """The a and b that put the critical point at Tc and Pc exactly."""
        d1, d2 = self.deltas
        v = 1 + math.cbrt((1 + d1) * (1 + d2) ** 2) + math.cbrt((1 + d2) * (1 + d1) ** 2)  # in b
        product = (v + d1) * (v + d2)
        a_over_bRT = product**2 / ((v - 1) ** 2 * (2 * v + d1 + d2))
        b = (1 / (v - 1) - a_over_bRT / product) * R * Tc / Pc
        return a_over_bRT * R * Tc * b, b

    def mixture(self, T: Real, x: Real, p: Values) -> tuple[Real, Real]:
        """The mixture's a and b."""
        a, b = self.pure(T, p)
        return self.mixing.mix(T, x, a, b, self, p)

    def covolume(self, T: Real, x: Real, p: Values) -> Real:
        return self.mixture(T, x, p)[1]

    def residual_helmholtz(self, T: Real, v: Real, x: Real, p: Values) -> Real:
        a, b = self.mixture(T, x, p)
        return -np.log1p(-b / v) - a / (R * T * b) * self._attraction(b / v)

    def _attraction(self, packing: Real) -> Real:
        d1, d2 = self.deltas
        ratio = packing / (1 + d2 * packing)
        return ratio if d1 == d2 else np.log1p((d1 - d2) * ratio) / (d1 - d2)
