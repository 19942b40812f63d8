"""Results as the values that strict JSON has."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np


def json_values(value: Any) -> Any:
    """A copy made of dicts, lists, text and numbers, with None for NaN and the infinities."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, np.ndarray | np.generic):
        return json_values(value.tolist())
    if isinstance(value, Mapping):
        return {str(key): json_values(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [json_values(item) for item in value]
    return str(value) if isinstance(value, Path) else value
