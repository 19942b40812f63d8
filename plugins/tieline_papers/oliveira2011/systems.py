"""The systems of Oliveira et al. (2011), and the models that it tries on them."""

import math
from typing import Any, NamedTuple

import tieline as tl
from tieline_data.printed import printed_tables

PRINTED = printed_tables("oliveira2011")
SPEC = "cpa+quadratic+elliott"
SCHEMES = {"inert": "none", "solvating": "solvating", "2B": "2B", "4C": "4C"}
TOGETHER, APART = "together", "apart"
"""One k12 for all temperatures, or one for each."""

CO2 = tl.component("carbon dioxide", cas="124-38-9")


class System(NamedTuple):
    """Carbon dioxide with one compound."""

    solute: tl.Component
    family: str
    carbons: int
    temperatures: tuple[float, ...]

    @property
    def isotherms(self) -> list[tl.PaperIsotherm]:
        return [tl.PaperIsotherm([CO2, self.solute], T) for T in self.temperatures]

    @property
    def variants(self) -> list[str]:
        """Solvating carbon dioxide is inert unless the other compound associates."""
        return [v for v in SCHEMES if v != "solvating" or self.family in ("alcohol", "acid")]

    def varied(self, variant: str) -> list[str]:
        """A pair with a solvating member also has an adjustable cross-association volume."""
        solvates = variant == "solvating" or (self.family == "ester" and variant != "inert")
        return ["k12", "beta_cross12"] if solvates else ["k12"]

    def printed(self, variant: str, mode: str, T: float) -> dict[str, float]:
        """The parameters and deviations that the paper prints for an isotherm, if any."""
        index = self.temperatures.index(T)
        entry: dict[str, Any] = PRINTED["systems"][self.solute.name].get(variant, {}).get(mode, {})
        values = {key: v[index] if isinstance(v, list) else v for key, v in entry.items()}
        return {key: value for key, value in values.items() if not math.isnan(value)}

    def model(
        self, variant: str, values: dict[str, float] | None = None, data: tl.Dataset | None = None
    ) -> tl.Model:
        """The model with the bank's sets, unless the measurements bring one for the solute."""
        solute = data.components[1] if data else self.solute
        parameters = {k: v for k, v in (values or {}).items() if k in self.varied(variant)}
        return tl.Model([CO2.with_values(scheme=SCHEMES[variant]), solute], SPEC, parameters)


SYSTEMS = [
    System(tl.component(name, cas=own["cas"]), own["family"], own["carbons"], tuple(own["T"]))
    for name, own in PRINTED["systems"].items()
]


def with_critical_constants(compound: tl.Component) -> tl.Component:
    """An inert compound whose a0, b and c1 are SRK's, which reproduce its critical point."""
    srk = tl.Model(compound, "srk")
    cubic, known = srk.parts[0], srk.constants[0]
    assert isinstance(cubic, tl.CubicEquationOfState)
    a0, b = cubic.critical_constants(known["Tc"].value, known["Pc"].value)
    estimate = any(constant.estimate for constant in known.values())
    values = {"a0": a0, "b": b, "c1": cubic.kappa(known["omega"].value)}
    constants = {
        k: tl.Constant(v, "SRK's, from Tc, Pc and omega", estimate) for k, v in values.items()
    }
    return tl.component(compound.name, cas=compound.cas, Tc=known["Tc"], **constants)
