"""Laws of limits and symmetry. They run the parts' own Python, so they compile nothing."""

from typing import TypeVar

import numpy as np

from tieline.common.gas_constant import R
from tieline.core.cubic import AlphaFunction, CubicEquationOfState
from tieline.core.interfaces import ActivityModel, Part
from tieline.core.model import Model, has_liquid_volume
from tieline.engine.memory import Array
from tieline.equilibrium.phase.probes import HIGHEST_PRESSURE
from tieline.testing.cases import Case
from tieline.testing.expectations import Broken, Inapplicable, Untried, expect_close, shown

Kind = TypeVar("Kind", bound=Part)

_ROUNDING = 1e-9
_PACKINGS = (1e-4, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99)
_STIFF_Z = 30.0


def _part(model: Model, kind: type[Kind]) -> Kind:
    return next(part for part in model.parts if isinstance(part, kind))


def _at_packing(case: Case, x: Array, packing: float) -> float:
    model = case.model
    return model.residual_helmholtz(case.T, model.covolume(case.T, x) / packing, x)


def covolume_bound(case: Case) -> None:
    """The energy is finite at every volume above the covolume, where the pressure soars."""
    b = case.model.covolume(case.T, case.x)
    if not 0 < b < np.inf:
        if 0 < case.neutral().v < np.inf:
            raise Untried("the drawn parameters leave no positive covolume")
        raise Broken(f"The covolume is {b:.6g} m3/mol, and must be positive.")

    def energy(packing: float) -> float:
        found = case.model.residual_helmholtz(case.T, np.float64(b / packing), case.x)
        if not np.isfinite(found):
            raise Broken(
                f"The energy is {found} at {1 / packing:.6g} times the covolume, "
                "so the covolume is too small to bound the volume."
            )
        return found

    for packing in (*_PACKINGS, case.packing):
        energy(packing)
    near, nearer = (1 + (energy(1 - gap) - energy(1 - 2 * gap)) / gap for gap in (1e-4, 1e-7))
    is_high = nearer >= _STIFF_Z or nearer * R * case.T / b >= HIGHEST_PRESSURE
    if not is_high and nearer < near + 1:  # nor on its way to a pole
        raise Broken(
            f"Z is only {nearer:.4g} at the covolume, {b:.6g} m3/mol, so that is not the least "
            "volume. The solvers would miss any denser liquid."
        )


def ideal_gas_limit(case: Case) -> None:
    """The residual energy vanishes as the volume grows without bound."""
    # Thin enough for the strongest association, yet not only where 1 - b/v has lost its digits.
    for packing in (1e-7, 1e-9, 1e-12, 1e-16):
        limit = 2 * _at_packing(case, case.x, packing) - _at_packing(case, case.x, 2 * packing)
        if abs(limit) < 1e-8:
            return
    thin = _at_packing(case, case.x, 1e-12)
    raise Broken(f"A_res/(nRT) is {thin:.6g} at 1e12 times the covolume, and should tend to 0.")


def pure_excess_gibbs(case: Case) -> None:
    """The excess Gibbs energy of a pure component is zero."""
    activity, p = _part(case.model, ActivityModel), case.model.values(case.T)  # type: ignore[type-abstract]
    for pure in np.eye(len(case.x)):
        gE = activity.excess_gibbs(case.T, pure, p)
        expect_close(f"gE/RT at x = {shown(pure)}", gE, 0.0, _ROUNDING)


def critical_alpha(case: Case) -> None:
    """The alpha function is one at the critical temperature."""
    function = _part(case.model, AlphaFunction)  # type: ignore[type-abstract]
    cubic = function.host
    if not isinstance(cubic, CubicEquationOfState) or "Tc" not in case.model.constants[0]:
        raise Inapplicable
    for i, constants in enumerate(case.model.constants):
        Tc = float(constants["Tc"].value)
        alpha = np.broadcast_to(function.alpha(Tc, cubic, case.model.values(Tc)), case.x.shape)
        expect_close(f"alpha of {case.model.components[i]} at its Tc", alpha[i], 1.0, _ROUNDING)


def pure_limit(case: Case) -> None:
    """A mixture with one component present is that component alone."""
    model, T = case.model, case.T
    for i, pure in enumerate(np.eye(len(case.x))):
        for cubic in model.parts:
            if isinstance(cubic, CubicEquationOfState):
                p = model.values(T)
                for name, mixed, own in zip(
                    "ab", cubic.mixture(T, pure, p), cubic.pure(T, p), strict=True
                ):
                    what = f"The mixing rule's {name} at x = {shown(pure)}"
                    expect_close(what, mixed, own[i], _ROUNDING, scale=0)
        _expect_same(f"of {model.components[i]} alone", case, pure, case.rearranged([i]), [1.0])


def reordering(case: Case) -> None:
    """The order of the components does not matter."""
    places = list(range(len(case.x)))
    for order in {(1, 0, *places[2:]), (*places[1:], 0)}:  # these two generate every order
        names = ", ".join(case.model.components[i].name for i in order)
        x = case.x[list(order)].tolist()
        _expect_same(f"in the order {names}", case, case.x, case.rearranged(order), x)


def splitting(case: Case) -> None:
    """Listing a component twice, each with a part of its amount, changes nothing."""
    for i, compound in enumerate(case.model.components):
        x = [*case.x, 0.3 * case.x[i]]
        x[i] *= 0.7
        split = case.rearranged([*range(len(case.x)), i])
        _expect_same(f"with {compound} listed twice", case, case.x, split, x)


def _expect_same(how: str, case: Case, x: Array, other: Model, other_x: list[float]) -> None:
    model, T = case.model, case.T
    b = model.covolume(T, x)
    expect_close(f"The covolume {how}", other.covolume(T, other_x), b, _ROUNDING, scale=0)
    v = b / case.packing
    energy = other.residual_helmholtz(T, v, other_x)
    expect_close(f"A_res/(nRT) {how}", energy, model.residual_helmholtz(T, v, x), _ROUNDING)


def infinite_pressure_limit(case: Case) -> None:
    """At infinite pressure, the excess Helmholtz energy is the activity model's."""
    if not has_liquid_volume(case.model):
        raise Inapplicable
    activity = _part(case.model, ActivityModel)  # type: ignore[type-abstract]
    packing = 1 - 1e-8
    pure = [_at_packing(case, x, packing) for x in np.eye(len(case.x))]
    excess = _at_packing(case, case.x, packing) - case.x @ pure
    gE = activity.excess_gibbs(case.T, case.x, case.model.values(case.T))
    expect_close("The excess energy over RT at the covolume", excess, gE, 1e-5)
