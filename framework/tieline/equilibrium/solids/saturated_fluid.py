"""The solubility of a pure solid in a liquid or a supercritical fluid."""

import math
import numbers
from typing import Any, NamedTuple

import attrs
import numpy as np
from numpy.typing import ArrayLike

from tieline.common.errors import InputError, suggest
from tieline.compounds.constant import Constant
from tieline.core.interfaces import Solid
from tieline.core.model import Model, handle, has_liquid_volume, remembered
from tieline.engine.linear_algebra import copy
from tieline.engine.memory import Array, Vector, after, data, matrix, rows, vector
from tieline.engine.native import compiled, entry
from tieline.equilibrium.batches import OUTCOME, PointCall, as_numbers, scalars, verdicts
from tieline.equilibrium.companions import CompanionValues, companion_of
from tieline.equilibrium.flashes.splitting import MAX_PHASES
from tieline.equilibrium.outcomes import NO_SOLUTION, SOLVED, SPLITS
from tieline.equilibrium.phase.fluid import Fluid, open_fluid, set_temperature, workspace_size
from tieline.equilibrium.phase.ideal_gas import REFERENCE_P, REFERENCE_T
from tieline.equilibrium.phase.tangent_plane import DENSITY, PACKING, PHASE
from tieline.equilibrium.solids.dissolving import dissolve, liquid_ln_fugacity
from tieline.equilibrium.validity_checks import ranges_of
from tieline.parameters.declaration import Real

_T, _P, _V, _PACKING, _X = range(1, 6)
_GIVEN_T, _GIVEN_P, _GIVEN_RATIO, _GIVEN_SOLVENTS = range(4)


@attrs.frozen(eq=False)
class SolidSolubility:
    """A stable fluid that is saturated with a pure solid.

    Attributes:
        v: The fluid's molar volume in m3/mol.
        x: Its whole composition.
        solute: The index of the solid's component.
        constants: The solid's values, with their sources.
    """

    T: Real
    P: Real
    v: Real
    x: Array
    solute: int
    constants: dict[str, Constant]
    ok: Any
    status: Any

    @property
    def solubility(self) -> Real:
        """The mole fraction of the solute."""
        return self.x[..., self.solute][()]


class PureSolid(NamedTuple):
    """One component of a model as a solid."""

    model: Model
    solute: int
    part: Solid
    values: CompanionValues

    def ln_ratio(self, T: Array, P: Array) -> Array:
        """ln of its fugacity over that of its liquid at T and REFERENCE_P."""
        if not has_liquid_volume(self.model):  # then neither phase feels the pressure
            P = np.full_like(P, REFERENCE_P)
        name, p = self.model.components[self.solute].name, self.values.at(REFERENCE_T)
        try:
            return np.asarray(self.part.ln_fugacity_ratio(T, P, p, self.solute), float)
        except InputError as error:
            raise InputError(f"Solid {name} cannot be described. {error}") from None


def pure_solid(model: Model, solute: int) -> PureSolid:
    """With the component's own melting data, or else that of the databases."""
    known: dict[int, tuple[Solid, CompanionValues]] = remembered(model, _no_solids)
    if solute not in known:
        known[solute] = companion_of(model, Solid, [solute])  # type: ignore[type-abstract]
    return PureSolid(model, solute, *known[solute])


def _no_solids(_: Model) -> dict[int, tuple[Solid, CompanionValues]]:
    return {}


@compiled
def _saturate(fluid: Fluid, given: Vector, solute: int, out: Vector) -> int:
    phases = matrix(MAX_PHASES + 1, PHASE + fluid.n)
    out[_T], out[_P] = given[_GIVEN_T], given[_GIVEN_P]
    set_temperature(fluid, out[_T])
    ln_f = liquid_ln_fugacity(fluid, solute) + given[_GIVEN_RATIO]
    if math.isnan(ln_f):
        return NO_SOLUTION
    count = dissolve(fluid, out[_P], after(given, _GIVEN_SOLVENTS), solute, ln_f, phases)
    out[_V], out[_PACKING] = 1.0 / phases[0][DENSITY], phases[0][PACKING]
    copy(after(phases[0], PHASE), after(out, _X), fluid.n)
    return SOLVED if count == 1 else SPLITS if count > 1 else -count


@entry
def _solubilities(model: Array, given: Array, out: Array, count: int, solute: int) -> None:
    fluid = open_fluid(data(model), vector(workspace_size(data(model))))
    inputs, outputs = rows(data(given), _GIVEN_SOLVENTS + fluid.n), rows(data(out), _X + fluid.n)
    for k in range(count):
        outputs[k][OUTCOME] = _saturate(fluid, inputs[k], solute, outputs[k])


_BOILED_AWAY = (
    "The solvent boils at the pressure given, so the solubility is that in its vapour. "
    "For the liquid's, give a higher P."
)
_CONDITIONS = PointCall("solid solubility", ("T", "P", "z"), _solubilities)
_SOLUBILITY = PointCall(
    "solid solubility",
    ("T", "P", "_ratio", "z"),
    _solubilities,
    "The pure solid melts or evaporates there.",
)


def solid_solubility(
    model: Model, T: ArrayLike, P: ArrayLike, solute: int | str, z: ArrayLike | None = None
) -> SolidSolubility:
    """The fluid that is in equilibrium with one component as a pure solid.

    Args:
        solute: The solid's index among the components, or its name.
        z: With several solvents, their proportions, in the order of the components. It may have a
            place for the solute too, which is ignored.

    Raises:
        NoSolution: The solid melts, or the saturated fluid would be two phases.
    """
    kernels, n = handle(model), len(model.components)
    solid = pure_solid(model, _index_of(model, solute))
    table = _CONDITIONS.table(model, (T, P, _solvents(z, solid.solute, n)))
    T, P, solvents = table[..., 0], table[..., 1], table[..., 2:]
    out = _SOLUBILITY.run(
        model, kernels, (T, P, solid.ln_ratio(T, P), solvents), _X + n, solid.solute
    )
    x = out[..., _X:]
    if not has_liquid_volume(model):  # only in a gas does the solute's vapour pressure matter
        is_gas = out[..., _PACKING, None] < 0.5
        ranges_of(model).require(T, x * is_gas, "solid solubility")
        if is_gas.any():
            ranges_of(model).warn(_BOILED_AWAY)
    constants = dict(solid.values.constants[solid.solute])
    return SolidSolubility(*scalars(out, _V), x, solid.solute, constants, *verdicts(out))  # type: ignore[call-arg]


def _index_of(model: Model, solute: int | str) -> int:
    names = [component.name for component in model.components]
    if len(names) < 2:
        raise InputError("A solubility needs a model with a solvent beside the solid.")
    if isinstance(solute, str):
        if solute not in names:
            raise InputError(f"The solute {solute!r} is not in the model. {suggest(solute, names)}")
        return names.index(solute)
    whole = isinstance(solute, numbers.Integral) and not isinstance(solute, bool)
    if not (whole and 0 <= solute < len(names)):
        raise InputError(
            f"solute is a component's name, or an index from 0 to {len(names) - 1}: {solute!r}."
        )
    return int(solute)


def _solvents(z: ArrayLike | None, solute: int, n: int) -> Array:
    """Mole fractions of all components, with none of the solute."""
    if z is None and n > 2:
        raise InputError(f"Give the proportions of the {n - 1} solvents as z.")
    given = as_numbers("z", [1.0] if z is None else z)
    if given.shape[-1:] not in ((n - 1,), (n,)):
        raise InputError(f"z needs a number for each of the {n - 1} solvents, not {given.shape}.")
    shares = np.delete(given, solute, axis=-1) if given.shape[-1] == n else given
    total = shares.sum(axis=-1, keepdims=True)
    if not ((shares >= 0).all() and (total > 0).all() and np.isfinite(total).all()):
        raise InputError("The solvents' proportions z must be finite, not negative, and not all 0.")
    return np.asarray(np.insert(shares / total, solute, 0.0, axis=-1))
