"""PC-SAFT for tieline, with its polar terms and its parameters."""

import tieline as tl
from tieline_pcsaft.bank import published_sets, regressed_sets
from tieline_pcsaft.equation import PCSAFT
from tieline_pcsaft.polar import Polar

__all__ = ["PCSAFT", "Polar"]

RESERVED_NAMES = (PCSAFT.name,)
"""`polar` came later, so it yields its name to a plugin that has it."""


@tl.hookimpl
def tieline_parts() -> list[type[tl.Part]]:
    return [PCSAFT, Polar]


@tl.hookimpl
def tieline_banks() -> list[tl.ParameterBank]:
    return [
        tl.ParameterBank(PCSAFT.name, lambda: [*published_sets(), *regressed_sets()]),
        tl.ParameterBank(Polar.name, lambda: published_sets(Polar.name)),
    ]
