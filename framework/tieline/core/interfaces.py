"""The interfaces of the parts that a model is composed of."""

import abc
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, ClassVar, Generic, TypeVar, overload

from tieline.common.errors import PluginError
from tieline.parameters.declaration import Parameter, Real, Values
from tieline.parameters.validity import Validity

Filler = TypeVar("Filler", bound="Part")


class Part(abc.ABC):
    """What all parts share.

    Attributes:
        name: The name in a spec such as `pr+ws+nrtl`.
        parameters: The parameters that the part adds to the model.
        citation: The publication that defines it.
        lacks: The consistency laws that it breaks by its nature, which the checks then skip.
        default_host: The parts that join it in a spec with no equation of state, as `"pr+pr78"`.
        host: In a composed model, the part whose slot this one fills, or that it adds to.
    """

    kind: ClassVar[str]
    name: ClassVar[str]
    parameters: ClassVar[Sequence[Parameter]] = ()
    citation: ClassVar[str] = ""
    lacks: ClassVar[Sequence[str]] = ()
    default_host: ClassVar[str] = ""
    host: "Part | None" = None

    @classmethod
    def slots(cls) -> "dict[str, Slot[Any]]":
        """The other parts that this one needs, by attribute name."""
        members = {name: value for base in cls.__mro__[::-1] for name, value in vars(base).items()}
        return {name: value for name, value in members.items() if isinstance(value, Slot)}

    @classmethod
    def lineage(cls) -> "list[type[Part]]":
        """It and the parts that it extends, as far as they have names of their own."""
        return [base for base in cls.__mro__ if "name" in vars(base)]

    def defaults(self, host: "Part | None") -> Mapping[str, float]:
        """Defaults of parameters that depend on the part whose slot this one fills."""
        return {}

    def check(self, p: Values, names: Sequence[str]) -> None:  # noqa: B027
        """Raise `InputError` if the values of the named components do not go together."""

    def validity(self, p: Values, names: Sequence[str]) -> Iterable[Validity]:
        """The ranges of temperature over which the values of the named components hold."""
        return ()


class Slot(Generic[Filler]):
    """A part's need for another: `mixing = Slot(MixingRule, default="quadratic")`.

    In a composed model, `self.mixing` is the part that the spec names, or else the default.
    A default such as `"mhv1+nrtl"` names the parts below it too. An `optional` slot may be None.
    """

    def __init__(
        self, kind: type[Filler] | Any, default: str | None = None, *, optional: bool = False
    ) -> None:
        self.kind: type[Part] = kind
        self.default, self.optional = default, optional

    @overload
    def __get__(self, part: None, owner: type) -> "Slot[Filler]": ...
    @overload
    def __get__(self, part: Part, owner: type) -> Filler: ...
    def __get__(self, part: Part | None, owner: type) -> Any:
        if part is None:
            return self
        if self.optional:
            return None
        raise PluginError(f"{owner.__name__} gets its {self.kind.kind} only as part of a Model.")


class EquationOfState(Part):
    """A residual Helmholtz energy. Everything else is derived from it.

    Attributes:
        has_liquid_volume: False for a gamma-phi model, whose liquids take up no room.
    """

    kind = "equation of state"
    has_liquid_volume: ClassVar[bool] = True

    @abc.abstractmethod
    def covolume(self, T: Real, x: Real, p: Values) -> Real:
        """The least molar volume in m3/mol. The solvers search only above it."""

    @abc.abstractmethod
    def residual_helmholtz(self, T: Real, v: Real, x: Real, p: Values) -> Real:
        """Molar residual Helmholtz energy over RT."""


class HelmholtzTerm(Part):
    """A contribution that is added to an equation of state's energy. A model takes any number.

    Attributes:
        hosts: The names of the equations, with their subclasses, that it can join; empty for any.
    """

    kind = "Helmholtz term"
    hosts: ClassVar[Sequence[str]] = ()

    @classmethod
    def joins(cls, equation: type[Part]) -> bool:
        """Whether it can be added to an equation of state."""
        if not (issubclass(equation, EquationOfState) and equation.has_liquid_volume):
            return False
        return not cls.hosts or any(base.name in cls.hosts for base in equation.lineage())

    @abc.abstractmethod
    def residual_helmholtz(self, T: Real, v: Real, x: Real, p: Values) -> Real:
        """What it adds to the molar residual Helmholtz energy over RT."""


class ActivityModel(Part):
    """An excess Gibbs energy."""

    kind = "activity model"
    default_host = "raoult"

    @abc.abstractmethod
    def excess_gibbs(self, T: Real, x: Real, p: Values) -> Real:
        """Molar excess Gibbs energy over RT."""


class Companion(Part):
    """A part that stands beside the equation of state. It runs on floats, and is not traced.

    Unless the spec names one, the `default` of its kind is loaded when it is first needed.
    """

    default: ClassVar[str]


class IdealGas(Companion):
    """The heat capacities from which h, s and the other caloric properties follow."""

    kind = "ideal gas"
    default = "ideal-gas"

    @abc.abstractmethod
    def heat_capacity(self, T: float, p: Values) -> Real:
        """Each component's isobaric heat capacity as an ideal gas, in J/(mol K)."""


class Solid(Companion):
    """A pure solid, described relative to its own liquid."""

    kind = "solid"
    default = "melting"

    @abc.abstractmethod
    def ln_fugacity_ratio(self, T: Real, P: Real, p: Values, solute: int) -> Real:
        """ln of the solid's fugacity at T and P over its liquid's at T and 101325 Pa."""
