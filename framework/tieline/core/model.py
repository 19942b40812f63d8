"""A model: components, parts and parameter values."""

import json
import math
import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from tieline.common.errors import InputError, TielineError
from tieline.common.outputs import note_input, write_text
from tieline.common.si_values import si_array, si_number
from tieline.compounds.component import Component, component
from tieline.compounds.constant import Constant
from tieline.core.composer import Assembly, Spec, spec_items
from tieline.core.interfaces import Part
from tieline.core.saved_form import contents_of, record_of
from tieline.core.structure import Structure, assembly_of, structure_of
from tieline.parameters.assignment import assignments, numbers_of, refuse_absent_groups, with_pure
from tieline.parameters.declaration import Values
from tieline.parameters.numbering import Entry, fixed_values
from tieline.parameters.pure_values import carried_constants, pure_constants

MAX_COMPONENTS = 50

Derived = TypeVar("Derived")


@attrs.frozen(init=False, eq=False, repr=False)
class Model:
    """An equation of state for a set of components, with all its parameter values.

    Args:
        components: Names, or `Component`s with values of their own.
        spec: Part names joined by `+` in any order, or a list of names and part instances.
        parameters: Values by name (`k12`, `tau21`), or matrices under the bare name (`k`).
            A pair parameter is `k12 + k12_T * T + k12_invT / T`; `Tc[1]` is a pure one.
    """

    components: tuple[Component, ...]
    _constants: tuple[dict[str, Constant], ...]
    _structure: Structure
    _numbers: NDArray[np.float64]
    _derived: dict[Any, Any]

    def __init__(
        self,
        components: Sequence[str | Component] | str | Component,
        spec: Spec,
        parameters: Mapping[str, Any] | None = None,
    ) -> None:
        listed = [components] if isinstance(components, str | Component) else list(components)
        if not 1 <= len(listed) <= MAX_COMPONENTS:
            raise InputError(f"A model has 1 to {MAX_COMPONENTS} components, not {len(listed)}.")
        assembly = assembly_of(spec_items(spec))
        assigned = assignments({} if parameters is None else parameters, assembly, len(listed))
        compounds = with_pure([component(item) for item in listed], assigned)
        constants = [pure_constants(compound, assembly) for compound in compounds]
        self._build(compounds, constants, assembly, assigned)
        refuse_absent_groups(assigned, self._structure.numbering)

    def _build(
        self,
        components: Sequence[Component],
        constants: Sequence[dict[str, Constant]],
        assembly: Assembly,
        assigned: Mapping[Entry, Any],
        like: Structure | None = None,
    ) -> None:
        fixed = fixed_values(assembly.parameters, constants)
        terms = frozenset((entry.parameter.name, entry.term) for entry in assigned if entry.term)
        if like is None or (like.numbering.fixed, like.numbering.terms) != (fixed, terms):
            like = structure_of(assembly, len(components), fixed, terms)
        numbers = numbers_of(like.numbering, components, constants, assigned)
        self.__attrs_init__(tuple(components), tuple(constants), like, numbers, {})
        for part in assembly.parts:
            if type(part).check is not Part.check:  # building the values is slow
                with np.errstate(all="ignore"):
                    part.check(self.values(298.15), [compound.name for compound in components])
        _ = like.kernels  # traced now, after the checks, which name a fault better

    @property
    def spec(self) -> str:
        """The parts' names with the defaults filled in, such as `pr+quadratic`."""
        return self._structure.assembly.spec

    @property
    def parts(self) -> tuple[Part, ...]:
        """The composed parts, the equation of state first."""
        return self._structure.assembly.parts

    @property
    def constants(self) -> tuple[dict[str, Constant], ...]:
        """For each component, the pure values in use, with their sources."""
        return tuple(dict(own) for own in self._constants)

    @property
    def parameters(self) -> dict[str, float]:
        """The pair and scalar values by name. One that follows a combining rule is left out."""
        return {entry.name: value for entry, value in self._assigned().items()}

    def _assigned(self) -> dict[Entry, float]:
        pairs = zip(self._structure.numbering.entries, self._numbers.tolist(), strict=True)
        return {
            e: value for e, value in pairs if e.parameter.scope != "pure" and not math.isnan(value)
        }

    def with_parameters(self, **parameters: Any) -> "Model":
        """A new model with these values, and all others as they are."""
        assembly = self._structure.assembly
        changes = assignments(parameters, assembly, len(self.components))
        components, constants = list(self.components), list(self._constants)
        for i in {entry.members[0] for entry in changes if entry.parameter.scope == "pure"}:
            # The component takes its whole set along, since a bank's is only valid whole.
            components[i] = components[i].with_values(**constants[i])
            components[i] = with_pure(components, changes)[i]
            constants[i] = carried_constants(components[i], assembly)
        model = object.__new__(Model)
        model._build(components, constants, assembly, self._assigned() | changes, self._structure)
        refuse_absent_groups(changes, model._structure.numbering)
        return model

    def values(self, T: float) -> Values:
        """The `p` that the parts' methods receive at a temperature, as floats, for debugging."""
        return self._structure.numbering.values(self._numbers, si_number("T", T, "K"))

    def residual_helmholtz(self, T: float, v: float, x: ArrayLike) -> float:
        """A_res/(nRT) from the parts' own Python code, uncompiled, for debugging."""
        equation = self._structure.assembly.equation
        T, v = si_number("T", T, "K"), si_number("v", v, "m3/mol")
        return float(equation.residual_helmholtz(T, v, si_array("x", x), self.values(T)))

    def covolume(self, T: float, x: ArrayLike) -> float:
        """The least molar volume in m3/mol. Over a phase's volume, it is its packing fraction."""
        equation = self._structure.assembly.equation
        T = si_number("T", T, "K")
        return float(equation.covolume(T, si_array("x", x), self.values(T)))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write every value and its source to a JSON file, which `load_model` reads."""
        text = json.dumps(model_record(self), indent=2, ensure_ascii=False, allow_nan=False)
        write_text(path, text + "\n")

    def _identity(self) -> tuple[Any, ...]:
        pure = [{name: constant.value for name, constant in own.items()} for own in self._constants]
        return [c.name for c in self.components], self._structure.kernels, pure, self.parameters

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash((self.spec, *self.parameters.values()))

    def __reduce__(self) -> tuple[Any, ...]:
        items = self._structure.assembly.items
        return restore_model, (self.components, self._constants, items, self.parameters)

    def __repr__(self) -> str:
        return f"Model({[c.name for c in self.components]}, {self.spec!r}, {self.parameters})"


def restore_model(
    components: Sequence[Component],
    constants: Sequence[dict[str, Constant]],
    spec: Spec,
    parameters: Mapping[str, float],
) -> Model:
    """A model from the values that it once had, whatever today's databases and banks say."""
    assembly = assembly_of(spec_items(spec))
    model = object.__new__(Model)
    model._build(
        components, constants, assembly, assignments(parameters, assembly, len(components))
    )
    return model


def model_record(model: Model) -> dict[str, Any]:
    """A model as plain JSON values."""
    return record_of(model._structure.assembly, model.components, model.constants, model.parameters)


def model_from_record(record: Mapping[str, Any], parts: Sequence[Part | type[Part]] = ()) -> Model:
    """The model of `model_record`. `parts` stand in for those that are not installed."""
    return restore_model(*contents_of(record, parts))


def load_model(path: str | os.PathLike[str], *, parts: Sequence[Part | type[Part]] = ()) -> Model:
    """Read a model that `Model.save` wrote.

    Args:
        path: The JSON file.
        parts: Any parts of the model that are not installed as plugins, or not with its options.
    """
    note_input(path, only_in_commands=True)  # a program may save a model where it loaded it
    try:
        return model_from_record(json.loads(Path(path).read_bytes()), parts)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except TielineError as error:
        raise type(error)(f"Cannot load {path}. {error}") from None
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(
            f"Cannot load {path}. It is damaged, or not a saved model: {error!r}."
        ) from None


def structure(model: Model) -> Structure:
    """The numbering and kernels of a model, for the framework's own use."""
    return model._structure


def numbers(model: Model) -> NDArray[np.float64]:
    """A model's values in the order of its numbering, for the framework's own use."""
    return model._numbers


def handle(model: Model, optional: tuple[int, ...] = ()) -> NDArray[np.float64]:
    """All that a compiled solver knows of a model: its kernels' addresses, then its numbers.

    It is valid while the model lives. `optional` names the kernels THERMAL and TANGENT, if needed.
    """
    try:
        return model._derived[optional]  # type: ignore[no-any-return]
    except KeyError:
        model._derived.setdefault(optional, model._structure.handle(model._numbers, optional))
        return handle(model, optional)
    except AttributeError:
        raise InputError(f"Expected a tl.Model, not {model!r}.") from None


def remembered(model: Model, derive: Callable[[Model], Derived]) -> Derived:
    """What a function derives from a model, which keeps it."""
    try:
        return model._derived[derive]  # type: ignore[no-any-return]
    except AttributeError:
        raise InputError(f"Expected a tl.Model, not {model!r}.") from None
    except KeyError:
        pass
    return model._derived.setdefault(derive, derive(model))  # type: ignore[no-any-return]


def has_liquid_volume(model: Model) -> bool:
    """False for a gamma-phi model."""
    return model._structure.assembly.equation.has_liquid_volume
