"""What the reproduced papers print: one file in `printed_results` for each."""

import tomllib
from importlib.resources import files
from typing import Any


def printed_tables(name: str) -> dict[str, Any]:
    """The tables of a paper."""
    path = files("tieline_data") / "printed_results" / f"{name}.toml"
    return tomllib.loads(path.read_text(encoding="utf-8"))
