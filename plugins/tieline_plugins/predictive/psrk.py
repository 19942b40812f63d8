"""The predictive Soave-Redlich-Kwong equation of state."""

import math

import attrs

import tieline as tl
from tieline_plugins.activity.unifac_psrk import UNIFACForPSRK
from tieline_plugins.alpha.mathias_copeman import MathiasCopeman
from tieline_plugins.eos.srk import SoaveRedlichKwong
from tieline_plugins.mixing.mhv1 import MHV1

_SOURCE = "thermo (ChemSep), with Tc and Pc of PSRK revision 4"
_LARGEST_MISFIT = 0.03  # of a banked set's kappa at 0.7 Tc, from that of its acentric factor


def _soaves_slope(component: tl.Component) -> tl.Constant | None:
    omega = component.constant("omega")
    if omega is None:
        return None
    return tl.Constant(SoaveRedlichKwong().kappa(omega.value), "Soave's kappa(omega)", True)


_, _omega, _mc1, _mc2, _mc3 = MathiasCopeman.parameters


class PSRK(SoaveRedlichKwong):
    """PSRK: SRK with Mathias and Copeman's alpha, and UNIFAC through the rule MHV1."""

    name = "psrk"
    citation = "Holderbaum and Gmehling, Fluid Phase Equilib. 70 (1991) 251"
    parameters = (
        *SoaveRedlichKwong.parameters,
        attrs.evolve(_omega, optional=True, description="enters only the default of mc1"),
        attrs.evolve(
            _mc1,
            optional=False,
            lookup=_soaves_slope,
            description="by default Soave's kappa(omega)",
        ),
        attrs.evolve(_mc2, default=0.0, description="second coefficient of alpha"),
        attrs.evolve(_mc3, default=0.0, description="third coefficient of alpha"),
        attrs.evolve(MHV1.parameters[0], default=-0.64663, description="slope of q(a/bRT)"),
    )
    alpha: tl.Slot[tl.AlphaFunction] = tl.Slot(MathiasCopeman, default=MathiasCopeman.name)
    mixing: tl.Slot[tl.MixingRule] = tl.Slot(MHV1, default=f"mhv1+{UNIFACForPSRK.name}")


def _alpha_sets() -> list[tl.ParameterSet]:
    """The coefficients with the Tc and Pc that they were fitted with, if they fit its omega."""
    from chemicals.critical import critical_data_PSRKR4 as compounds
    from thermo.interaction_parameters import SPDB

    s, sets = 1 - math.sqrt(0.7), []
    for cas, row in SPDB.tables["chemsep_PSRK_matthias_copeman"].items():
        if cas in compounds.index:
            name, Tc, Pc, omega = compounds.loc[cas, ["Chemical", "Tc", "Pc", "omega"]]
            c1, c2, c3 = (row[f"MCSRKC{n}"] for n in (1, 2, 3))
            if abs(c1 + c2 * s + c3 * s**2 - SoaveRedlichKwong().kappa(omega)) < _LARGEST_MISFIT:
                values = {"Tc": float(Tc), "Pc": float(Pc), "mc1": c1, "mc2": c2, "mc3": c3}
                sets.append(tl.ParameterSet(name=name, cas=cas, values=values, source=_SOURCE))
    return sets


@tl.hookimpl
def tieline_parts() -> list[type[tl.Part]]:
    return [PSRK]


@tl.hookimpl
def tieline_banks() -> list[tl.ParameterBank]:
    return [tl.ParameterBank(PSRK.name, _alpha_sets)]
