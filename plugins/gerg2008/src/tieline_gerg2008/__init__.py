"""GERG-2008 for tieline."""

from tieline_gerg2008.equation import GERG2008
from tieline_gerg2008.ideal_gas import GERGIdealGas

__all__ = ["GERG2008", "GERGIdealGas"]
