"""The same mixtures in tieline and in its peers, behind the same few methods, all in SI.

A mixture is a dictionary: its `spec`, a row of constants for each component, and `parameters`.
"""

import numpy as np
from scipy.optimize import least_squares

import tieline as tl


def columns(mixture, *names):
    return [[constants[name] for constants in mixture["constants"]] for name in names]


def pairs(mixture, name, default=0.0):
    n = len(mixture["constants"])
    return np.array(mixture["parameters"].get(name, default)) * (1 - np.eye(n))


def with_values(mixture, values):
    """A binary with new values of k12, l12, tau12 and tau21."""
    matrices = {}
    for name, value in values.items():
        matrix = matrices.setdefault(name[:-2], np.zeros((2, 2)))
        matrix[int(name[-2]) - 1, int(name[-1]) - 1] = value
    symmetric = {name: m if name == "tau" else m + m.T for name, m in matrices.items()}
    return mixture | {"parameters": symmetric}


class Tieline:
    name = "tieline"

    def __init__(self, mixture, T):
        components = [tl.component(f"own{i}", **own) for i, own in enumerate(mixture["constants"])]
        self.model, self.T = tl.Model(components, mixture["spec"], mixture["parameters"]), T

    def bubble(self, x):
        return tl.bubble_pressure(self.model, self.T, x).P

    def flash(self, P, z):
        return tl.flash(self.model, self.T, P, z).phases[0].fraction

    def isotherm(self):
        return tl.pxy(self.model, self.T).critical_points[0].P


class Peer:
    """A fit through a peer is SciPy's least squares over its bubble pressures."""

    rounding = 0.0

    def fit(self, mixture, start, x1, P):
        def residuals(values):
            self.set(with_values(mixture, dict(zip(start, values, strict=True))))
            return np.array([self.bubble([x, 1 - x]) for x in x1]) / P - 1

        tolerances = {"diff_step": 1e-4, "xtol": 1e-6, "ftol": 1e-6}
        return 2 * least_squares(residuals, list(start.values()), **tolerances).cost


class VleThermo(Peer):
    name = "vle-thermo"

    def __init__(self, mixture, T):
        self.T = T
        self.set(mixture)

    def set(self, mixture):
        import vle

        Tc, Pc, omega = columns(mixture, "Tc", "Pc", "omega")
        rule = {"mixing_rule": "classical"}
        if "ws" in mixture["spec"]:  # its NRTL takes energies, with its own gas constant
            energies = pairs(mixture, "tau") * 8.31451 * self.T
            alpha = pairs(mixture, "alpha", 0.3).tolist()
            rule = {"mixing_rule": "wong-sandler", "activity": "nrtl"}
            rule |= {"alpha": alpha, "aij": energies.tolist()}
        kPa, k = [P / 1e3 for P in Pc], pairs(mixture, "k").tolist()
        self.system = vle.System.from_arrays(tcs=Tc, pcs=kPa, omegas=omega, kij=k, eos="PR", **rule)

    def bubble(self, x):
        return self.system.bubble_pressure(x, self.T).value * 1e3

    def flash(self, P, z):
        stable = self.system.stability(z, self.T, P / 1e3)[0]
        return 1.0 if stable else self.system.flash_pt(self.T, P / 1e3, z).beta


class Thermopack(Peer):
    name = "thermopack"

    def __init__(self, mixture, T):
        self.T, spec, n = T, mixture["spec"], len(mixture["constants"])
        if spec == "cpa":
            self.equation = self._cpa(mixture["constants"][1])
        elif spec == "pcsaft":  # its own bank holds the same published sets
            from thermopack.pcsaft import pcsaft

            self.equation = pcsaft("CO2,NC10", parameter_reference="Gross2001/Default")
        else:
            from thermopack.cubic import cubic

            rule = "WongSandler" if "ws" in spec else "vdW"
            self.equation = cubic(",".join(["PSEUDO"] * n), "PR", mixing=rule)
            names, constants = [f"X{i}" for i in range(n)], columns(mixture, "Tc", "Pc", "omega")
            self.equation.init_pseudo(",".join(names), *constants, [0.05] * n, mixing=rule)
        self.set(mixture)

    @staticmethod
    def _cpa(alcohol):
        """Its own CO2, and its ethanol with our values, restated exactly for its Tc of 514.71 K."""
        from thermopack.cpa import cpa

        equation = cpa("CO2,ETOH", "SRK", parameter_reference="Queimada2005/Default")
        equation.set_cpa_formulation(True, False)
        slope = np.sqrt(alcohol["a0"] * 514.71 / alcohol["Tc"]) * alcohol["c1"]
        root = np.sqrt(alcohol["a0"]) * (1 + alcohol["c1"]) - slope
        bonds = [alcohol["epsilon_ab"], alcohol["beta_ab"]]
        equation.set_pure_params(2, [root**2 * 1e6, alcohol["b"] * 1e3, *bonds, slope / root])
        return equation

    def set(self, mixture):
        k, l, tau = (pairs(mixture, name) for name in ("k", "l", "tau"))
        for i, j in np.argwhere(1 - np.eye(len(k))).tolist():
            if "ws" in mixture["spec"]:
                values = 0.3, 0.3, k[i, j], k[i, j], tau[i, j], tau[j, i]
                self.equation.set_ws_param(i + 1, j + 1, *values)
            else:
                self.equation.set_kij(i + 1, j + 1, k[i, j], *[0.0] * (mixture["spec"] == "cpa"))
                if l.any():
                    self.equation.set_lij(i + 1, j + 1, l[i, j])

    def bubble(self, x):
        return self.equation.bubble_pressure(self.T, x)[0]

    def flash(self, P, z):
        return self.equation.two_phase_tpflash(self.T, P, z).betaV

    def isotherm(self):
        return max(self.equation.get_binary_pxy(self.T, maximum_pressure=3e7).l1ve.p)


class Feos(Peer):
    name = "feos"
    rounding = 5e-4  # its Peng-Robinson has Omega_a and Omega_b to five decimals

    def __init__(self, mixture, T):
        import feos
        import si_units

        self.feos, self.units, self.T = feos, si_units, T * si_units.KELVIN
        if mixture["spec"] == "pcsaft":
            make = feos.EquationOfState.pcsaft
            values = [own | {"sigma": own["sigma"] * 1e10} for own in mixture["constants"]]
        else:
            make = feos.EquationOfState.peng_robinson
            rows = zip(*columns(mixture, "Tc", "Pc", "omega"), strict=True)
            values = [{"tc": Tc, "pc": Pc, "acentric_factor": omega} for Tc, Pc, omega in rows]
        names, k = [feos.Identifier(name=f"c{i}") for i in range(len(values))], pairs(mixture, "k")
        pure = [feos.PureRecord(name, 50.0, **own) for name, own in zip(names, values, strict=True)]
        binary = [
            feos.BinaryRecord(names[i], names[j], k_ij=k[i, j]) for i, j in np.argwhere(np.tril(k))
        ]
        self.equation = make(feos.Parameters.from_records(pure, binary))

    def bubble(self, x):
        point = self.feos.PhaseEquilibrium.bubble_point(self.equation, self.T, np.asarray(x))
        return point.vapor.pressure() / self.units.PASCAL

    def flash(self, P, z):
        conditions = self.T, P * self.units.PASCAL, np.asarray(z) * self.units.MOL
        return self.feos.PhaseEquilibrium.tp_flash(self.equation, *conditions).vapor_phase_fraction

    def isotherm(self):
        diagram = self.feos.PhaseDiagram.binary_vle(self.equation, self.T, npoints=51)
        return max(diagram.vapor.pressure / self.units.PASCAL)
