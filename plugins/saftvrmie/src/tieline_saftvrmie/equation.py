"""The SAFT-VR Mie equation of state, as the appendix of its paper gives it for mixtures."""

import numpy as np
from numpy.polynomial.polynomial import polyval

import tieline as tl
from tieline_saftvrmie.association import RANGE, VOLUME, bonding_volumes
from tieline_saftvrmie.potential import Potential

AVOGADRO = 6.02214076e23
# Far denser than any liquid. A little beyond it, the pressure of soft chains falls again.
LARGEST_PACKING = 0.62

# The effective packing fraction. A row is a power of zeta_x from 1, a column one of 1/lambda.
EFFECTIVE = np.array(
    [
        [0.81096, 1.7888, -37.578, 92.284],
        [1.0205, -19.341, 151.26, -463.50],
        [-1.9057, 22.845, -228.14, 973.92],
        [1.0885, -6.1962, 106.98, -677.64],
    ]
)
# phi_i,n of the functions f_1 to f_6 of alpha: four of the numerator, three of the denominator.
PHI = np.array(
    [
        [7.5365557, -37.60463, 71.745953, -46.83552, -2.467982, -0.50272, 8.0956883],
        [-359.44, 1825.6, -3168.0, 1884.2, -0.82376, -3.1935, 3.709],
        [1550.9, -5070.1, 6534.6, -3288.7, -2.7171, 2.0883, 0.0],
        [-1.19932, 9.063632, -17.9482, 11.34027, 20.52142, -56.6377, 40.53683],
        [-1911.28, 21390.175, -51320.7, 37064.54, 1103.742, -3264.61, 2556.181],
        [9236.9, -129430.0, 357230.0, -315530.0, 1390.2, -4518.2, 4241.6],
    ]
)


def _pure(
    name: str, unit: str, bounds: tuple[float, float], typical: tuple[float, float], about: str
) -> tl.Parameter:
    return tl.Parameter(name, "pure", unit=unit, bounds=bounds, typical=typical, description=about)


class SAFTVRMie(tl.EquationOfState):
    """SAFT-VR Mie: chains of Mie segments, to third order in the attraction, with association."""

    name = "saftvrmie"
    citation = "Lafitte et al., J. Chem. Phys. 139 (2013) 154504, doi:10.1063/1.4819786"
    parameters = (
        _pure("m", "", (0.1, 1e5), (1, 4), "segments"),
        _pure("sigma", "m", (1e-10, 1e-9), (3e-10, 4.8e-10), "segment diameter"),
        _pure("epsilon_k", "K", (1, 2000), (150, 400), "segment energy over k"),
        # The effective packing fraction was fitted for exponents from 5 to 100.
        _pure("lambda_r", "", (7.1, 100), (10, 25), "repulsive exponent"),
        tl.Parameter(
            "lambda_a",
            "pure",
            default=6.0,
            bounds=(5, 7),
            typical=(5.5, 6.5),
            description="attractive exponent; by default London's",
        ),
        RANGE,
        VOLUME,
        tl.Parameter(
            "k",
            "pair",
            default=0.0,
            bounds=(-1, 1),
            typical=(-0.05, 0.15),
            vary=True,
            description="correction to the cross segment energy",
        ),
        tl.Parameter(
            "gamma_r",
            "pair",
            default=0.0,
            bounds=(-1, 0.5),
            typical=(-0.05, 0.05),
            description="correction to the cross repulsive exponent",
        ),
    )
    association: tl.Slot[tl.AssociationTerm] = tl.Slot(tl.AssociationTerm, default="geometric")
    lacks = ("quadratic_second_virial",)  # its packing fractions average over the segments

    def covolume(self, T: tl.Real, x: tl.Real, p: tl.Values) -> tl.Real:
        return _moment(3, Potential.of_pairs(T, p).like.diameter, x, p) / LARGEST_PACKING

    def residual_helmholtz(self, T: tl.Real, v: tl.Real, x: tl.Real, p: tl.Values) -> tl.Real:
        u = Potential.of_pairs(T, p)
        d = u.like.diameter
        d_pairs = np.add.outer(d, d) / 2
        m = x @ p.m
        x_s, rho_s = x * p.m / m, AVOGADRO * m / v
        zeta_x = np.pi / 6 * rho_s * (x_s @ d_pairs**3 @ x_s)
        zeta_bar = np.pi / 6 * rho_s * (x_s @ u.sigma**3 @ x_s)

        # Boublik's hard spheres, with the density divided out so that the ideal gas is finite.
        M0, M1, M2, M3 = (_moment(n, d, x, p) for n in range(4))
        eta, shape = M3 / v, M2**3 / (M0 * M3**2)
        spheres = 3 * M1 * M2 / (M0 * M3) * eta / (1 - eta) + shape * eta / (1 - eta) ** 2
        spheres += (shape - 1) * np.log1p(-eta)
        s = np.outer(d, d) / np.add.outer(d, d) * (M2 / (v * (1 - eta)))
        contact = (1 + s) * (1 + 2 * s) / (1 - eta)

        f = [polyval(u.alpha, phi[:4]) / polyval(u.alpha, [1, *phi[4:]]) for phi in PHI]
        chi = f[0] * zeta_bar + f[1] * zeta_bar**5 + f[2] * zeta_bar**8
        x0 = u.sigma / d_pairs
        first, second = _perturbations(u, x0, zeta_x)
        a1 = 2 * np.pi * d_pairs**3 * u.beta_epsilon * rho_s * first
        a2 = 2 * np.pi * d_pairs**3 * u.beta_epsilon**2 * rho_s * second * (1 + chi)
        a3 = -(u.beta_epsilon**3) * f[3] * zeta_bar * np.exp(f[4] * zeta_bar + f[5] * zeta_bar**2)
        monomers = m * (spheres + x_s @ (a1 + a2 + a3) @ x_s)

        chains = -(x * (p.m - 1)) @ _ln_contact(u.like, np.diag(x0), zeta_x, zeta_bar)
        volumes = AVOGADRO * bonding_volumes(d_pairs, p)
        return monomers + chains + self.association.residual_helmholtz(T, v, x, contact, volumes, p)


def _moment(n: int, d: tl.Real, x: tl.Real, p: tl.Values) -> tl.Real:
    """zeta_n times the molar volume."""
    return x @ (np.pi / 6 * AVOGADRO * p.m * d**n)


def _sutherland(terms: list[tuple[tl.Real, tl.Real]], x0: tl.Real, zeta: tl.Real) -> tl.Real:
    """The sum of weight x0^lambda (a1S + B) over the terms, divided by 2 pi rho_s d^3 epsilon."""
    a1S = I = J = 0.0
    for weight, exponent in terms:
        zeta_eff = sum(polyval(1 / exponent, c) * zeta**n for n, c in enumerate(EFFECTIVE, 1))
        a1S -= weight * x0**exponent / (exponent - 3) * _carnahan_starling(zeta_eff)
        own_I = weight * (x0**exponent - x0**3) / (exponent - 3)
        I, J = I + own_I, J + weight * (x0**exponent - x0**4) / (exponent - 4) - own_I
    return a1S + I * _carnahan_starling(zeta) - J * (4.5 * zeta * (1 + zeta) / (1 - zeta) ** 3)


def _carnahan_starling(zeta: tl.Real) -> tl.Real:
    """(1 - zeta/2)/(1 - zeta)^3, in the form with the cheapest derivatives."""
    crowding = 1 / (1 - zeta)
    return (crowding**2 + crowding**3) / 2


def _perturbations(
    u: Potential, x0: tl.Real, zeta: tl.Real, *, virial: bool = False
) -> tuple[tl.Real, tl.Real]:
    """a1 and a2/(epsilon (1 + chi)), over 2 pi rho_s d^3 epsilon.

    In the `virial`, from which the contact value follows, each exponent weighs its own term.
    """

    def summed(*terms: tuple[tl.Real, tl.Real]) -> tl.Real:
        return _sutherland([(w * n if virial else w, n) for w, n in terms], x0, zeta)

    a, r, C = u.lambda_a, u.lambda_r, u.C
    K_hs = (1 - zeta) ** 4 / polyval(zeta, [1, 4, 4, -4, 1])
    second = summed((C**2 / 2, 2 * a), (-(C**2), a + r), (C**2 / 2, 2 * r))
    return summed((C, a), (-C, r)), K_hs * second


def _ln_contact(u: Potential, x0: tl.Real, zeta: tl.Real, zeta_bar: tl.Real) -> tl.Real:
    """The logarithm of each component's radial distribution function at sigma."""
    void = 1 - zeta
    k0 = -np.log1p(-zeta) + polyval(zeta, [0, 42, -39, 9, -2]) / (6 * void**3)
    k1 = polyval(zeta, [0, -12, 6, 0, 1]) / (2 * void**3)
    k2 = -3 * zeta**2 / (8 * void**2)
    k3 = polyval(zeta, [0, 3, 3, 0, -1]) / (6 * void**3)
    ln_g_hs = k0 + k1 * x0 + k2 * x0**2 + k3 * x0**3

    # At a fixed composition zeta is proportional to rho_s, so these are the slopes in rho_s.
    slopes = tl.derivative(lambda zeta: zeta * np.array(_perturbations(u, x0, zeta)), zeta)
    g1, g2 = 3 * slopes - np.array(_perturbations(u, x0, zeta, virial=True))
    gamma_c = 10 * (1 - np.tanh(10 * (0.57 - u.alpha))) * np.expm1(u.beta_epsilon)
    gamma_c = gamma_c * (zeta_bar * np.exp(-6.7 * zeta_bar - 8 * zeta_bar**2))
    correction = u.beta_epsilon * g1 + u.beta_epsilon**2 * (1 + gamma_c) * g2
    return ln_g_hs + correction * np.exp(-ln_g_hs)
