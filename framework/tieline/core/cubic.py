"""The interfaces of a cubic equation of state, and of the parts that go into one."""

import abc
from typing import Any, ClassVar, NoReturn

import numpy as np

from tieline.common.errors import InputError
from tieline.common.gas_constant import R
from tieline.core.interfaces import EquationOfState, Part, Slot
from tieline.engine.symbols import traced, where
from tieline.parameters.declaration import Real, Values, component_count

_NEARLY_EQUAL_DELTAS = 1e-2
_LOG_SERIES = [(-1) ** k / (k + 1) for k in range(9)][::-1]  # of ln(1 + z)/z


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


class BinaryInteraction(Part):
    """A prediction of k12(T), which a mixing rule takes through an optional slot."""

    kind = "binary interaction"

    @abc.abstractmethod
    def k(self, T: Real, cubic: "CubicEquationOfState", p: Values) -> Real:
        """The symmetric matrix of corrections to the cross attraction, with a zero diagonal."""


class CubicEquationOfState(EquationOfState):
    """P = RT/(v - b) - a/((v + d1 b)(v + d2 b)), with any mixing rule.

    A subclass defines `pure`, and either sets `deltas = (d1, d2)` or defines `mixture_deltas`.
    """

    deltas: ClassVar[tuple[float, float]]
    has_constant_deltas: ClassVar[bool] = True
    mixing: Slot[MixingRule] = Slot(MixingRule, default="quadratic")

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if "mixture_deltas" in vars(cls):
            cls.has_constant_deltas = False
            cls.deltas = property(_no_constant_deltas)  # type: ignore[assignment]

    @abc.abstractmethod
    def pure(self, T: Real, p: Values) -> tuple[Real, Real]:
        """The vectors a (Pa m6/mol2) and b (m3/mol) of the components."""

    def mixture_deltas(self, T: Real, x: Real, p: Values) -> tuple[Real, Real]:
        """The d1 and d2 of a mixture."""
        return self.deltas

    def pure_deltas(self, T: Real, p: Values) -> tuple[Real, Real]:
        """The vectors d1 and d2 of the components."""
        pairs = [self.mixture_deltas(T, x, p) for x in np.eye(component_count(p))]
        d1, d2 = traced(np.array(pairs)).T
        return d1, d2

    def kappa(self, omega: Real) -> Real:
        """The slope in Soave's alpha function, from the acentric factor."""
        raise InputError(f"{self.name} has no kappa(omega), so it needs another alpha function.")

    @property
    def infinite_pressure_constant(self) -> float:
        """C in a/b = sum(x a/b) + aE/C, where the volume reaches b. It needs constant deltas."""
        return -float(_attraction(1.0, *self.deltas))

    def infinite_pressure_constants(self, T: Real, x: Real, p: Values) -> tuple[Real, Real]:
        """The components' C_i and the mixture's C, in C a/b = sum(x C_i a_i/b_i) + aE."""
        own = [-_attraction(1.0, *self.mixture_deltas(T, pure, p)) for pure in np.eye(len(x))]
        return traced(np.array(own)), -_attraction(1.0, *self.mixture_deltas(T, x, p))

    def critical_constants(
        self, Tc: Real, Pc: Real, deltas: tuple[Real, Real] | None = None
    ) -> tuple[Real, Real]:
        """The a and b that put the critical point at Tc and Pc, by default with `self.deltas`."""
        d1, d2 = self.deltas if deltas is None else deltas
        v = 1 + np.cbrt((1 + d1) * (1 + d2) ** 2) + np.cbrt((1 + d2) * (1 + d1) ** 2)  # in b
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
        attraction = _attraction(b / v, *self.mixture_deltas(T, x, p))
        return -np.log1p(-b / v) - a / (R * T * b) * attraction


def _no_constant_deltas(cubic: CubicEquationOfState) -> NoReturn:
    raise InputError(
        f"The deltas of {cubic.name} depend on the composition, so it cannot join a part that "
        "reads `deltas` or `infinite_pressure_constant`. Such a part can read `mixture_deltas` "
        "and `infinite_pressure_constants` instead."
    )


def _attraction(packing: Real, d1: Real, d2: Real) -> Real:
    """ln((1 + d1 packing)/(1 + d2 packing))/(d1 - d2), also where the deltas meet."""
    ratio, gap = packing / (1 + d2 * packing), d1 - d2
    if isinstance(gap, int | float):
        return np.log1p(gap * ratio) / gap if gap else ratio
    series = ratio * np.polyval(_LOG_SERIES, gap * ratio)
    return where(abs(gap) < _NEARLY_EQUAL_DELTAS, series, np.log1p(gap * ratio) / gap)
