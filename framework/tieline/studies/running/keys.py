"""What makes two jobs the same job: their data, their options, and what their plugins compute."""

import hashlib
import itertools
import json
from collections.abc import Iterable, Iterator
from importlib.metadata import version
from typing import Any

import numpy as np

from tieline.core.interfaces import IdealGas, Part, Solid
from tieline.core.model import Model, numbers, structure
from tieline.core.registry import registry
from tieline.regression.mixtures.calculations.objective_by_kind import digest_of, objectives_by_kind
from tieline.studies.results.collection import FitData, kind_of, sets_of
from tieline.studies.running.goals import Goal

_SAMPLE_T, _SAMPLE_P = (298.15, 111.0, 223.0, 407.0, 659.0, 1201.0), (1.1e3, 7e5, 1.3e7, 3e8)
_NUDGE = 1e-3


def key_of(*description: Any) -> str:
    """A hash of plain JSON values."""
    return hashlib.sha256(json.dumps(description, sort_keys=True, default=str).encode()).hexdigest()


def versions_of(parts: Iterable[Part]) -> dict[str, str]:
    """The version of tieline, and of each distribution that one of the parts comes from."""
    found = {"tieline": version("tieline")}
    for part in parts:
        installed = registry().parts.get(part.name)
        if installed is not None and installed.part is type(part):
            found[installed.distribution] = installed.version
    return found


def model_digest(model: Model) -> str:
    """A hash of what a model's parts compute and declare.

    A plugin that is being written changes without a new version, in any module or object that it
    reads. Its traced graph shows every such change, and nothing else.
    """
    declared = [
        (p.name, p.scope, p.unit, p.default, p.bounds, p.vary, p.typical, p.physical)
        for p in structure(model).assembly.parameters
    ]
    names = [component.name for component in model.components]
    with np.errstate(all="ignore"):
        p = model.values(_SAMPLE_T[0])
        untraced = [(part.citation, *part.validity(p, names)) for part in model.parts]
        samples = [f"{number:.10g}" for part in model.parts for number in _samples(part, model)]
    return key_of(structure(model).kernels.digest, declared, untraced, samples)


def _samples(part: Part, model: Model) -> Iterator[float]:
    """Values of a part that runs on floats, and so has no graph."""
    if not isinstance(part, IdealGas | Solid):
        return
    own = numbers(model)
    # A parameter that starts at 0 or 1 hides an edit of its term, which a fit would then meet.
    nudged = np.where(own == 0, _NUDGE, own * (1 - _NUDGE))
    for values, T in itertools.product((own, nudged), _SAMPLE_T):
        p = structure(model).numbering.values(values, T)
        if isinstance(part, IdealGas):
            yield from np.ravel(part.heat_capacity(T, p))
        else:
            for P, solute in itertools.product(_SAMPLE_P, range(len(model.components))):
                yield part.ln_fugacity_ratio(T, P, p, solute)


def kinds_and_sizes(data: FitData) -> list[tuple[str, int]]:
    """Each set's kind and number of components: all that a goal's digest takes from the data."""
    return [(kind_of(points), len(points.components)) for points in sets_of(data)]


def goal_digest(goal: Goal, data: FitData) -> str:
    """A hash of what the objectives, and any property that was measured, compute of the points."""
    sets = kinds_and_sizes(data)
    chosen = objectives_by_kind(goal.argument, [kind for kind, _ in sets])
    return key_of([digest_of(chosen.get(kind), kind, n) for kind, n in sets])
