"""SAFT-VR Mie for tieline, with its parameters."""

import tieline as tl
from tieline_saftvrmie.association import Geometric
from tieline_saftvrmie.bank import published_sets, regressed_sets
from tieline_saftvrmie.equation import SAFTVRMie

__all__ = ["Geometric", "SAFTVRMie"]


@tl.hookimpl
def tieline_parts() -> list[type[tl.Part]]:
    return [SAFTVRMie, Geometric]


@tl.hookimpl
def tieline_banks() -> list[tl.ParameterBank]:
    return [tl.ParameterBank(SAFTVRMie.name, lambda: [*published_sets(), *regressed_sets()])]
