"""Adds a compound's values to a file of constants, and loses nothing else in it."""

import json
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from tieline.common.errors import InputError
from tieline.common.outputs import check_output, write_text
from tieline.compounds.component import Component
from tieline.datasets.request import same_compound


def existing_compounds(path: Path) -> tuple[str, dict[str, Any]]:
    """The text and the tables of a file that values can be added to; empty if it is new."""
    if path.suffix.lower() not in (".toml", ".json"):
        raise InputError(f"Constants are saved as .toml or .json, not as {path.name!r}.")
    check_output(path, update=True)
    try:
        text = path.read_text(encoding="utf-8-sig") if path.exists() else ""
        document = json.loads(text or "{}") if _is_json(path) else tomllib.loads(text)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot add to {path}, so it is left as it is: {error}") from None
    if not isinstance(document, dict) or not all(isinstance(v, dict) for v in document.values()):
        raise InputError(f"{path} is not a file of constants, so it is left as it is.")
    return text, document


def add_compound(path: Path, compound: Component, entries: Mapping[str, Any]) -> None:
    """Set these entries of the compound. Its others stay, unless they belong to a former fit."""
    text, document = existing_compounds(path)
    name = next((n for n in document if same_compound(Component(n), compound)), compound.name)
    former = document.get(name)
    stale = ("estimate", "epsilon_ab", "beta_ab")
    document[name] = {k: v for k, v in (former or {}).items() if k not in stale} | dict(entries)
    if _is_json(path):
        text = json.dumps(document, indent=2, ensure_ascii=False) + "\n"
    elif former is None:
        text = f"{text.rstrip()}\n\n{_table(name, entries)}".lstrip()
    else:
        comments = re.findall(r"^#.*\n", text, re.MULTILINE)
        text = "".join(comments) + "\n".join(_table(*item) for item in document.items())
    write_text(path, text, update=True)


def _is_json(path: Path) -> bool:
    return path.suffix.lower() == ".json"


def _table(name: str, entries: Mapping[str, Any]) -> str:
    return "\n".join([f"[{_toml(name)}]", *(_pair(*item) for item in entries.items()), ""])


def _pair(key: str, value: Any) -> str:
    return f"{key if re.fullmatch('[A-Za-z0-9_]+', key) else _toml(key)} = {_toml(value)}"


def _toml(value: Any) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(_pair(*item) for item in value.items())} }}"
    return json.dumps(value, ensure_ascii=False, default=str)
