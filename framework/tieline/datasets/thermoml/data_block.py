"""What one <PureOrMixtureData> block declares: its compounds, phases and quantities."""

import re
from xml.etree.ElementTree import Element

import attrs

from tieline.datasets.thermoml import vocabulary
from tieline.datasets.thermoml.substances import Substances
from tieline.datasets.thermoml.syntax import text_of


@attrs.frozen(eq=False)
class Quantity:
    """A property, variable or constraint. Compounds are given by their places in the file's list.

    Attributes:
        name: Its name in the schema.
        owner: The compound whose composition, partial pressure or activity it is.
        solvent: The compounds that it names as the solvent.
    """

    element: Element
    name: str
    phase: str
    owner: int | None
    solvent: frozenset[int]

    @property
    def is_composition(self) -> bool:
        """Whether it is a composition, in a measure that may or may not be understood."""
        in_schema = self.element.find("*/*/eComponentComposition") is not None
        return in_schema or self.name in vocabulary.MEASURES or self.is_of_solvent

    @property
    def is_of_solvent(self) -> bool:
        """Whether it is the composition of a mixed solvent."""
        return self.name.startswith("Solvent: ")


@attrs.frozen
class Block:
    """A block's declarations. `solids` has None for a crystal that is no one compound's."""

    element: Element
    place: str
    compounds: tuple[int, ...]
    phases: tuple[str, ...]
    solids: tuple[int | None, ...]
    auxiliaries: tuple[tuple[str, str], ...]
    properties: tuple[Quantity, ...]
    conditions: tuple[Quantity, ...]

    @property
    def liquids(self) -> list[str]:
        """The names of the liquid phases, in the order of their numbers."""
        return sorted(phase for phase in self.phases if _stem(phase) in vocabulary.LIQUIDS)

    @property
    def gases(self) -> list[str]:
        """The names of the gas phases."""
        return [phase for phase in self.phases if phase in vocabulary.GASES]

    @property
    def has_other_phases(self) -> bool:
        """Whether there is a glass, a liquid crystal, a hydrate or the like."""
        known = len(self.liquids) + len(self.gases) + len(self.solids)
        return len(self.phases) - self.phases.count(vocabulary.AIR) > known


def declared(element: Element, number: int, substances: Substances) -> Block:
    """The declarations of the block with this number."""
    place = f"block {number}"

    def compounds(tag: str) -> list[int | None]:
        return [substances.referred_to(child, place) for child in element.findall(tag)]

    members = tuple(index for index in compounds("Component") if index is not None)
    phases = [text_of(phase, "ePhase") for phase in element.findall("PhaseID")]
    crystals = zip(phases, compounds("PhaseID"), strict=True)
    auxiliaries = zip(
        element.findall("AuxiliarySubstance"), compounds("AuxiliarySubstance"), strict=True
    )
    quantities = {
        tag: tuple(_quantity(child, substances, place) for child in element.findall(tag))
        for tag in ("Property", "Constraint", "Variable")
    }
    return Block(
        element,
        f"{place} ({' + '.join(map(substances.name, members))})",
        members,
        tuple(phases),
        tuple(owner for phase, owner in crystals if _stem(phase) in vocabulary.CRYSTALS),
        tuple(
            (text_of(child, "eFunction") or text_of(child, "sFunction"), substances.name(index))
            for child, index in auxiliaries
            if index is not None and index not in members
        ),
        quantities["Property"],
        quantities["Constraint"] + quantities["Variable"],
    )


def _stem(phase: str) -> str:
    return re.sub(r"(?: mixture)? \d$", "", phase)


def _quantity(element: Element, substances: Substances, place: str) -> Quantity:
    role = element.tag
    if role == "Property":
        identifier, name = "Property-MethodID", text_of(element, ".//ePropName")
    else:
        identifier, name = f"{role}ID", text_of(element, f"{role}ID/{role}Type/*")
    short = {"Property": "Prop", "Variable": "Var"}.get(role, role)
    owners = (substances.referred_to(child, place) for child in element.findall(identifier))
    solvent = set()
    for reference in element.findall("Solvent/*"):
        holder = Element("Solvent")
        holder.append(reference)
        solvent.add(substances.referred_to(holder, place))
    return Quantity(
        element,
        name,
        text_of(element, f"{short}PhaseID/e{short}Phase"),
        next(owners, None),
        frozenset(index for index in solvent if index is not None),
    )
