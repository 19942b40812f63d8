"""Which kind of measurement a block's properties are, and what each of its numbers stands for."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import attrs

from tieline.datasets.kinds import kind_named
from tieline.datasets.thermoml import vocabulary
from tieline.datasets.thermoml.data_block import Block, Quantity
from tieline.datasets.thermoml.syntax import text_of
from tieline.datasets.thermoml.vocabulary import CONDITIONS, MEASURES, PROPERTIES

# By the number of liquids, gases and solids.
_EQUILIBRIA = {
    (1, 1, 0): "vle",
    (2, 0, 0): "lle",
    (2, 1, 0): "vlle",
    (1, 0, 1): "solid_solubility",
    (0, 1, 1): "solid_solubility",
}
_NOT_MEASURED = {"Prediction": "a prediction", "CriticalEvaluation": "an evaluation of other data"}
_CALCULATED = re.compile("predict|^estimat|gibbs.duhem|equation of state", re.IGNORECASE)


class Unusable(Exception):
    """Properties that are not read. With a `kind`, they are measurements in a form not usable."""

    def __init__(self, reason: str, kind: str = "") -> None:
        super().__init__(reason)
        self.kind = kind


class Slot(NamedTuple):
    """Where a number goes: "T", "P", "value", a density, "partial", or a phase such as "x".

    For a composition, `measure` names it and `group` holds the compounds that it is relative to.
    """

    symbol: str
    owner: int | None = None
    measure: str = ""
    group: frozenset[int] = frozenset()


@attrs.frozen
class Series:
    """A block's points of one kind, with the slot of each quantity that they have.

    Attributes:
        solute: The compound that is solid, or whose activity coefficient it is.
        standard_pressure: Why the pressure is 1 atm: "stated", "assumed", or "" if it is not.
    """

    block: Block
    kind: str
    properties: dict[Quantity, Slot]
    conditions: dict[Quantity, Slot]
    solute: int | None
    standard_pressure: str

    @property
    def remarks(self) -> list[str]:
        """What a user must know of points that are read all the same."""
        said = [f"{name} is present as an inert" for _, name in self.block.auxiliaries]
        for quantity in self.properties:
            method = text_of(quantity.element, ".//eMethodName")
            method = method or text_of(quantity.element, ".//sMethodName")
            if _CALCULATED.search(method):
                said.append(f"{quantity.name!r} may not be measured: its method is {method!r}")
        if self.standard_pressure == "assumed":
            said.append("it states no pressure, so 101.325 kPa is assumed")
        return [f"{self.block.place}: {remark}." for remark in said]


def interpret(block: Block) -> Iterator[Series | Unusable]:
    """Each kind of measurement in a block, and the reason for each property that is none."""
    if not block.properties:
        yield Unusable("it reports no property")
    understood = []
    for quantity in block.properties:
        if quantity.name not in PROPERTIES and quantity.name not in MEASURES:
            yield _not_understood(quantity, block)
        elif fault := _fault_of(quantity):
            yield Unusable(fault, _kind_of(quantity) or _equilibrium(block))
        else:
            understood.append(quantity)
    values = [quantity for quantity in understood if _is_value(quantity)]
    states = [quantity for quantity in understood if not _is_value(quantity)]
    for own in [states] * bool(states) + [[value, *states] for value in values]:
        try:
            yield _series(block, own)
        except Unusable as reason:
            # Conditions that were measured along with a value are no equilibrium of their own.
            if reason.kind or own is not states or not values:
                yield reason


def _kind_of(quantity: Quantity) -> str:
    return (PROPERTIES.get(quantity.name) or MEASURES[quantity.name]).kind


def _is_value(quantity: Quantity) -> bool:
    return quantity.name in PROPERTIES and PROPERTIES[quantity.name].symbol == "value"


def _equilibrium(block: Block) -> str:
    counts = len(block.liquids), len(block.gases), len(block.solids)
    return "" if block.has_other_phases else _EQUILIBRIA.get(counts, "")


def _not_understood(quantity: Quantity, block: Block) -> Unusable:
    by_volume = re.search(
        "Volume (fraction|ratio)|concentration.*m3$|Bunsen|Ostwald", quantity.name
    )
    if by_volume and not quantity.name.startswith("Henry"):
        return Unusable(f"it gives {quantity.name!r}, which has no conversion", _equilibrium(block))
    return Unusable(f"it reports {quantity.name!r}, which is no kind of measurement that is read")


def _fault_of(quantity: Quantity) -> str:
    for tag, what in _NOT_MEASURED.items():
        if quantity.element.find(f".//{tag}") is not None:
            return f"its {quantity.name!r} is {what}, not a measurement"
    presentation = text_of(quantity.element, "ePresentation")
    if presentation and not presentation.startswith("Direct value"):
        return f"it gives {quantity.name!r} as {presentation!r}"
    state = text_of(quantity.element, "eStandardState")
    if (
        _kind_of(quantity) == "activity_coefficient"
        and state not in vocabulary.PURE_STANDARD_STATES
    ):
        return f"its {quantity.name!r} is relative to {state!r}, not to the pure liquid"
    return ""


def _series(block: Block, own: Sequence[Quantity]) -> Series:
    kind, roles = _kind_and_roles(block, own)
    if len(block.compounds) < (1 if kind_named(kind).pure else 2):
        raise Unusable(f"it is about a pure compound, with the phases {' + '.join(block.phases)}")
    if len(set(block.compounds)) < len(block.compounds):
        raise Unusable("it lists a compound twice", kind)
    for function, name in block.auxiliaries:
        if function != "Inert":
            role = f" ({function.lower()})" if function else ""
            raise Unusable(f"it also holds {name}{role}, in an amount that is not stated", kind)
    if block.element.find("NumValues") is None:
        form = "an equation, and no" if block.element.find("Equation") is not None else "no"
        raise Unusable(f"it gives {form} points", kind)
    conditions = [q for q in block.conditions if not _is_immaterial(q, block)]
    slots = {q: _slot(q, block, kind, roles) for q in (*own, *conditions)}
    return Series(
        block,
        kind,
        {q: slots[q] for q in own if slots[q].symbol},
        {q: slots[q] for q in conditions if slots[q].symbol},
        _solute(block, kind, own[0]),
        _standard_pressure(block, kind, own, {slot.symbol for slot in slots.values()}),
    )


def _kind_and_roles(block: Block, own: Sequence[Quantity]) -> tuple[str, dict[str, str]]:
    """The kind, and for each phase the composition that it has in that kind; "" if none."""
    equilibrium, fluids = _equilibrium(block), [*block.liquids, *block.gases]
    coexisting = dict(zip(block.liquids, ("x", "x_second"), strict=False))
    coexisting |= dict.fromkeys(block.gases, "y")
    kind = next(filter(None, map(_kind_of, own)), equilibrium)
    one_fluid = len(fluids) == 1 and not block.solids and not block.has_other_phases
    if _is_value(own[0]):
        phase = own[0].phase or (fluids[0] if len(fluids) == 1 else "")
        saturated = equilibrium == "vle" and phase in fluids
        has_pressure = any(q.name == "Pressure, kPa" for q in block.conditions)
        if kind == "density" and saturated and not has_pressure:
            return "vle", coexisting  # of a saturated phase, whose pressure another block may give
        # An excess property of several liquids would need their overall composition.
        if phase in fluids and (len(block.liquids) < 2 or not kind.startswith("excess")):
            return kind, dict.fromkeys(block.phases, "") | {phase: "x", "": "x" * one_fluid}
    elif kind in ("critical", "azeotrope"):
        if equilibrium == "vle" or one_fluid:
            return kind, dict.fromkeys([*vocabulary.GASES, *fluids, ""], "x")
    elif kind == "solid_solubility":
        if block.solids[0] in block.compounds:
            return kind, {fluids[0]: "x", "": "x"}
        if len(block.compounds) > 1:
            phases = " + ".join(block.phases)
            raise Unusable(f"its phases are {phases}, and it names no one solid compound", kind)
    elif kind:
        return kind, coexisting
    raise Unusable(f"it reports {own[0].name!r} for the phases {' + '.join(block.phases)}")


def _is_immaterial(quantity: Quantity, block: Block) -> bool:
    pure_solvent = quantity.is_of_solvent and len(block.compounds) <= 2
    pure_compound = quantity.is_composition and len(block.compounds) == 1
    return pure_solvent or pure_compound or quantity.name in vocabulary.HARMLESS_CONDITIONS


def _slot(quantity: Quantity, block: Block, kind: str, roles: dict[str, str]) -> Slot:
    name, owner = quantity.name, quantity.owner
    if name in MEASURES:
        if quantity.phase not in roles or owner is None or owner not in block.compounds:
            raise Unusable(f"it does not say whose {name!r} it gives, in which phase", kind)
        measure = vocabulary.MOLE_FRACTION if name.endswith("n: mole fraction") else name
        return Slot(roles[quantity.phase], owner, measure, _group(quantity, block, kind))
    meaning = (PROPERTIES if quantity.element.tag == "Property" else CONDITIONS).get(name)
    if meaning is None:
        raise Unusable(f"it gives {name!r}, which has no conversion", kind)
    if meaning.symbol == "partial":
        if kind != "vle" or owner not in block.compounds:
            raise Unusable("it gives a partial pressure that makes no total pressure", kind)
        return Slot("partial", owner)
    if meaning.symbol == "value" and kind == "vle":
        return Slot("density_liquid" if roles[quantity.phase] == "x" else "density_vapor")
    return Slot(meaning.symbol)


def _group(quantity: Quantity, block: Block, kind: str) -> frozenset[int]:
    """The compounds that a composition is relative to."""
    everything, group = frozenset(block.compounds), MEASURES[quantity.name].group
    if group == "phase":
        return everything
    quantities = (quantity, *block.conditions, *block.properties)
    # Where no quantity names the solvent, it is all that has no composition of its own.
    solutes = {
        other.owner
        for other in quantities
        if other.is_composition and not other.is_of_solvent and other.phase == quantity.phase
    }
    solvent = next((other.solvent for other in quantities if other.solvent), everything - solutes)
    if len(everything) == 2:
        solvent = everything
    members = solvent - {quantity.owner} if group == "cosolvent" else solvent
    if not members - {quantity.owner} or not members <= everything:
        raise Unusable(f"it does not say what the solvent of its {quantity.name!r} is", kind)
    return members


def _solute(block: Block, kind: str, first: Quantity) -> int | None:
    if not kind_named(kind).has_solute:
        return None
    solute = block.solids[0] if kind == "solid_solubility" else first.owner
    if solute not in block.compounds:
        raise Unusable(f"it does not say whose {first.name!r} it gives", kind)
    return solute


def _standard_pressure(block: Block, kind: str, own: Sequence[Quantity], symbols: set[str]) -> str:
    if "P" in symbols:
        return ""
    if vocabulary.AIR in block.phases or any(q.name == vocabulary.NORMAL_BOILING for q in own):
        return "stated"
    # Pressure hardly matters to liquids and solids, and old measurements often leave it out.
    condensed = not block.gases and kind not in ("critical", "azeotrope")
    return "assumed" if condensed or kind == "activity_coefficient" else ""
