"""Saved models: versioned JSON with every value and its source."""

import sys
from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from tieline.common.entry_points import as_reloaded
from tieline.common.errors import InputError
from tieline.compounds.component import Component
from tieline.compounds.constant import Constant
from tieline.core.composer import Assembly, spec_items
from tieline.core.interfaces import Part
from tieline.core.registry import registry
from tieline.core.structure import assembly_of
from tieline.parameters.pure_values import carried_constants

FORMAT, VERSION = "tieline model", 1

# A pickled model names its classes' modules, and the first release's had these names.
sys.modules["tieline.core.components"] = sys.modules[Component.__module__]
sys.modules["tieline.core.constants"] = sys.modules[Constant.__module__]

Contents = tuple[list[Component], list[dict[str, Constant]], tuple[str | Part, ...], dict[str, Any]]
"""A model's components, the constants that it uses, the items of its spec, and its parameters."""


def record_of(
    assembly: Assembly,
    components: Sequence[Component],
    constants: Sequence[Mapping[str, Constant]],
    parameters: Mapping[str, float],
) -> dict[str, Any]:
    """A model as plain JSON values."""

    def record(values: Mapping[str, Constant]) -> dict[str, Any]:
        return {name: attrs.asdict(constant) for name, constant in values.items()}

    items = assembly.items
    # A default that reached one of these will again, where its name would not.
    outranked = {*registry().outranked.values()} - {*map(type, items)}
    altered = [item.name for item in items if isinstance(item, Part) and _is_altered(item)]
    return {
        "format": FORMAT,
        "version": VERSION,
        "parts": [part.name for part in assembly.parts if type(part) not in outranked],
        **({"altered_parts": altered} if altered else {}),
        "components": [
            {"name": c.name, "cas": c.known_cas, "given": record(c.constants), "used": record(used)}
            for c, used in zip(components, constants, strict=True)
        ],
        "parameters": parameters,
    }


def _is_altered(part: Part) -> bool:
    """Whether a part has the name of an installed one, but another class or other options."""
    installed = registry().parts.get(part.name)
    if installed is None:
        return False

    def options(part: Part) -> str:
        placed = {"host", *part.slots()}
        return repr(sorted(item for item in vars(part).items() if item[0] not in placed))

    return as_reloaded(installed.part) is not type(part) or options(part) != options(type(part)())


def contents_of(record: Mapping[str, Any], parts: Sequence[Part | type[Part]] = ()) -> Contents:
    """What `record_of` was given. `parts` stand in for those that are not installed."""
    if not isinstance(record, Mapping) or record.get("format") != FORMAT:
        raise InputError("It is not a saved tieline model.")
    if record.get("version") != VERSION:
        raise InputError(
            f"It has format version {record.get('version')}, and this tieline reads version "
            f"{VERSION}. Upgrade tieline."
        )

    def constants(saved: Mapping[str, Any]) -> dict[str, Constant]:
        return {name: Constant(**fields) for name, fields in saved.items()}

    at_hand = {part.name: part for part in parts}
    for name in record.get("altered_parts", ()):
        if name not in at_hand:
            raise InputError(
                f"Its part {name!r} had another class or other options than the installed one. "
                "Give that part, as in load_model(path, parts=[...])."
            )
    items = spec_items([at_hand.get(name) or _installed(name) for name in record["parts"]])
    components, used = [], []
    for saved in record["components"]:
        bare = Component(saved["name"], known_cas=saved["cas"])
        components.append(bare.with_values(**constants(saved["given"])))
        used.append(
            carried_constants(bare.with_values(**constants(saved["used"])), assembly_of(items))
        )
    return components, used, items, record["parameters"]


def _installed(name: str) -> str:
    try:
        return registry().part(name).name
    except InputError:
        raise InputError(
            f"Its part {name!r} is not installed: see `tieline plugins list`. Install it, or give "
            "it, as in load_model(path, parts=[...])."
        ) from None
