"""Saved models: versioned JSON with every value and its source."""

import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from tieline.common.errors import InputError, TielineError
from tieline.common.outputs import write_text
from tieline.compounds.component import Component
from tieline.compounds.constant import Constant
from tieline.core.composer import spec_items
from tieline.core.interfaces import Part
from tieline.core.model import Model, restore_model, structure
from tieline.core.registry import registry
from tieline.core.structure import composition_of
from tieline.parameters.assignment import pure_constants

FORMAT, VERSION = "tieline model", 1


def model_record(model: Model) -> dict[str, Any]:
    """A model as plain JSON values."""

    def record(constants: Mapping[str, Constant]) -> dict[str, Any]:
        return {name: attrs.asdict(constant) for name, constant in constants.items()}

    items = structure(model).composition.items
    altered = [item.name for item in items if isinstance(item, Part) and _is_altered(item)]
    return {
        "format": FORMAT,
        "version": VERSION,
        "parts": [part.name for part in model.parts],
        **({"altered_parts": altered} if altered else {}),
        "components": [
            {"name": c.name, "cas": c.known_cas, "given": record(c.constants), "used": record(used)}
            for c, used in zip(model.components, model.constants, strict=True)
        ],
        "parameters": model.parameters,
    }


def _is_altered(part: Part) -> bool:
    """Whether a part has the name of an installed one, but another class or other options."""
    installed = registry().parts.get(part.name)
    if installed is None:
        return False

    def options(part: Part) -> str:
        placed = {"host", *part.slots()}
        return repr(sorted(item for item in vars(part).items() if item[0] not in placed))

    return installed.part is not type(part) or options(part) != options(installed.part())


def model_from_record(record: Mapping[str, Any], parts: Sequence[Part | type[Part]] = ()) -> Model:
    """The model of `model_record`. `parts` stand in for those that are not installed."""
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
    items = spec_items([at_hand.get(name, name) for name in record["parts"]])
    components, used = [], []
    for saved in record["components"]:
        bare = Component(saved["name"], known_cas=saved["cas"])
        components.append(bare.with_values(**constants(saved["given"])))
        used.append(
            pure_constants(bare.with_values(**constants(saved["used"])), composition_of(items))
        )
    return restore_model(components, used, items, record["parameters"])


def save_model(model: Model, path: str | os.PathLike[str]) -> None:
    """Write a model. A failure leaves any older file as it was."""
    text = json.dumps(model_record(model), indent=2, ensure_ascii=False, allow_nan=False)
    write_text(path, text + "\n")


def load_model(path: str | os.PathLike[str], *, parts: Sequence[Part | type[Part]] = ()) -> Model:
    """Read a model that `Model.save` wrote.

    Args:
        path: The JSON file.
        parts: Any parts of the model that are not installed as plugins, or not with its options.
    """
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
