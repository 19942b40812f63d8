"""What models with the same parts, size and fixed values share: one trace and its kernels."""

import copy
import functools
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from tieline.common.errors import InputError
from tieline.core.composer import Assembly, compose
from tieline.core.cubic import CubicEquationOfState
from tieline.core.interfaces import ActivityModel, Part
from tieline.core.registry import registry
from tieline.engine.row_functions import RowFunction
from tieline.engine.stack import with_room
from tieline.kernels.helmholtz_kernels import ISLANDS, Kernels
from tieline.kernels.model_tracing import Recorder
from tieline.parameters.numbering import Fixed, Numbering, Terms

_CACHED_STRUCTURES = 128


class Structure:
    """An assembly for n components."""

    def __init__(self, assembly: Assembly, n: int, fixed: Fixed, terms: Terms) -> None:
        self.assembly = assembly
        self.numbering = numbering = Numbering(assembly.parameters, n, fixed, terms)
        self._recorder = Recorder(assembly.spec, n, len(numbering.entries), numbering.values)

    @functools.cached_property
    def kernels(self) -> Kernels:
        """The traced equation of state."""
        equation = self.assembly.equation
        return self._recorder.kernels(equation.covolume, equation.residual_helmholtz)

    def handle(self, numbers: NDArray[np.float64], optional: Sequence[int]) -> NDArray[np.float64]:
        """The kernels' header, then the numbers."""
        self.kernels.require(optional)
        handle = np.concatenate([self.kernels.header, numbers])
        equation = self.assembly.equation
        is_cubic = isinstance(equation, CubicEquationOfState) and equation in self.assembly.parts
        if equation.has_liquid_volume and not is_cubic:  # with a term added, it is not in `parts`
            from tieline.kernels.islands import has_islands  # it loads numba, which is slow

            handle[ISLANDS] = with_room(has_islands, handle)
        return handle

    @functools.cached_property
    def ln_gamma(self) -> RowFunction:
        """The activity part's ln(gamma), from rows of T, x and the model's numbers."""
        for part in self.assembly.parts:
            if isinstance(part, ActivityModel):
                return self._recorder.ln_gamma(part.excess_gibbs)
        raise InputError(
            f"{self.assembly.spec!r} has no activity model, so it has no ln_gamma. "
            "Compose one with a mixing rule that takes it; `tieline plugins list` shows them."
        )


def assembly_of(items: tuple[str | Part, ...]) -> Assembly:
    """The assembly of a spec's items; for names of built-in parts, always the same object."""
    if _are_built_in(items):
        return _named_assembly(items)
    return compose(tuple(map(copy.copy, items)))  # as the parts are now, also when pickled later


def structure_of(assembly: Assembly, n: int, fixed: Fixed, terms: Terms) -> Structure:
    """The structure of a model; for names of built-in parts, always the same object."""
    if _are_built_in(assembly.items):
        return _named_structure(assembly.items, n, fixed, terms)
    return Structure(assembly, n, fixed, terms)


def _are_built_in(items: tuple[str | Part, ...]) -> bool:
    """Any other part may be edited while the program runs, so it is traced for each model."""
    return all(isinstance(item, str) and registry().is_own(item) for item in items)


_named_assembly = functools.lru_cache(_CACHED_STRUCTURES)(compose)


@functools.lru_cache(_CACHED_STRUCTURES)
def _named_structure(items: tuple[str, ...], n: int, fixed: Fixed, terms: Terms) -> Structure:
    return Structure(_named_assembly(items), n, fixed, terms)
