"""Parts with one deliberate fault each."""

import numpy as np

import tieline as tl
from tests.plugins.berthelot import Berthelot


class Fixed(Berthelot):
    """Berthelot's energy, whatever covolume a subclass claims."""

    def residual_helmholtz(self, T, v, x, p):
        return Berthelot().residual_helmholtz(T, v, x, p)


class NoIdealGas(Berthelot):
    name = "no-ideal-gas"

    def residual_helmholtz(self, T, v, x, p):
        return super().residual_helmholtz(T, v, x, p) + 1e-5


class SmallCovolume(Fixed):
    name = "small-covolume"

    def covolume(self, T, x, p):
        return 0.97 * super().covolume(T, x, p)


class LargeCovolume(Fixed):
    name = "large-covolume"

    def covolume(self, T, x, p):
        return 1.2 * super().covolume(T, x, p)


class NegativeCovolume(Berthelot):
    name = "negative-covolume"

    def covolume(self, T, x, p):
        return -super().covolume(T, x, p)


class HardSpheresPastTheirPole(Berthelot):
    """Finite on both sides of its pole, so no NaN gives it away."""

    name = "past-the-pole"

    def residual_helmholtz(self, T, v, x, p):
        eta = 1.37 * self.covolume(T, x, p) / v
        return eta * (4 - 3 * eta) / (1 - eta) ** 2


class FirstIsSpecial(Berthelot):
    name = "first-is-special"

    def residual_helmholtz(self, T, v, x, p):
        return (
            super().residual_helmholtz(T, v, x, p) + x[0] * (1 - x[0]) * (1 - 2 * x[0]) * 1e-6 / v
        )


class WrongOnlyWhenHotAndDense(Berthelot):
    name = "hot-and-dense"

    def residual_helmholtz(self, T, v, x, p):
        wrong = (T > 342) & (self.covolume(T, x, p) / v > 0.55)
        return super().residual_helmholtz(T, v, x, p) + tl.where(wrong, x[0] * (1 - x[0]) * x[0], 0)


class OtherwiseOnSymbols(Berthelot):
    name = "two-faced"

    def residual_helmholtz(self, T, v, x, p):
        return super().residual_helmholtz(T, v, x, p) * (1 if isinstance(T, float) else 1.01)


class Margules(tl.ActivityModel):
    name = "margules"
    parameters = (tl.Parameter("A", "pair", default=0.0, typical=(-1, 2), vary=True),)

    def excess_gibbs(self, T, x, p):
        return x @ p.A @ x / 2


class ExcessWhenPure(Margules):
    name = "excess-when-pure"

    def excess_gibbs(self, T, x, p):
        return super().excess_gibbs(T, x, p) + 0.01 * x @ x


class UpperTriangleOnly(Margules):
    name = "upper-triangle"
    parameters = (tl.Parameter("A", "ordered_pair", default=0.0, typical=(-1, 2), vary=True),)

    def excess_gibbs(self, T, x, p):
        return x @ np.triu(p.A) @ x


class BinariesOnly(Margules):
    name = "binaries-only"

    def excess_gibbs(self, T, x, p):
        return x[0] * x[1] * p.A[0, 1]


class ZeroOverZero(Margules):
    name = "zero-over-zero"

    def excess_gibbs(self, T, x, p):
        return super().excess_gibbs(T, x, p) + 0.1 * (np.sqrt(x).sum() ** 2 - 1)


class CompositionDependentK(tl.MixingRule):
    """The Michelsen-Kistenmacher syndrome, as in Panagiotopoulos and Reid's rule."""

    name = "panagiotopoulos-reid"
    parameters = (tl.Parameter("k", "ordered_pair", default=0.0, typical=(-0.1, 0.2), vary=True),)

    def mix(self, T, x, a, b, cubic, p):
        k = p.k - (p.k - p.k.T) * x[:, None]
        return x @ (np.sqrt(np.outer(a, a)) * (1 - k)) @ x, x @ b


class ForgetsTheRoot(tl.MixingRule):
    name = "forgets-the-root"

    def mix(self, T, x, a, b, cubic, p):
        return x @ np.outer(a, a) @ x, x @ b


class NotOneAtTc(tl.AlphaFunction):
    name = "not-one"
    parameters = (tl.Parameter("Tc", "pure", unit="K"),)

    def alpha(self, T, cubic, p):
        return np.exp(1.05 - T / p.Tc)


class BiasedObjective(tl.ObjectiveFunction):
    name = "biased"

    def residuals(self, measured, calculated):
        return calculated.P / measured.P - 1.01


class RepellingAttraction(Berthelot):
    name = "repelling"
    factor = -1.0

    def residual_helmholtz(self, T, v, x, p):
        repulsion = -np.log(1 - self.covolume(T, x, p) / v)
        return repulsion + self.factor * (super().residual_helmholtz(T, v, x, p) - repulsion)


class AttractionInBar(RepellingAttraction):
    name = "in-bar"
    factor = 1e-5


class DoubledAttraction(RepellingAttraction):
    name = "doubled"
    factor = 2.0


class RisingAlpha(tl.AlphaFunction):
    name = "rising"
    parameters = (tl.Parameter("Tc", "pure", unit="K"),)

    def alpha(self, T, cubic, p):
        return (1 - 0.3 * (1 - np.sqrt(T / p.Tc))) ** 2


BROKEN_LAWS = {
    NoIdealGas: "ideal_gas_limit",
    SmallCovolume: "covolume_bound",
    LargeCovolume: "covolume_bound",
    NegativeCovolume: "covolume_bound",
    HardSpheresPastTheirPole: "covolume_bound",
    FirstIsSpecial: "reordering",
    OtherwiseOnSymbols: "compilation",
    ExcessWhenPure: "pure_excess_gibbs",
    UpperTriangleOnly: "reordering",
    BinariesOnly: "pure_limit",
    ZeroOverZero: "infinite_dilution",
    CompositionDependentK: "splitting",
    ForgetsTheRoot: "pure_limit",
    NotOneAtTc: "critical_alpha",
    RepellingAttraction: "liquid_exists",
    AttractionInBar: "liquid_exists",
    DoubledAttraction: "critical_point",
    RisingAlpha: "falling_alpha",
    BiasedObjective: "parameter_recovery",
}


@tl.hookimpl
def tieline_parts():
    return [*BROKEN_LAWS, Margules]
