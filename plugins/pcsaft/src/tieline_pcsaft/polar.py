"""The dipole and quadrupole terms of Gross and Vrabec, for PC-SAFT."""

import itertools
import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval

import tieline as tl
from tieline_pcsaft.equation import AVOGADRO, CLOSE_PACKING, PCSAFT

COULOMB = 8.9875517923e9  # 1/(4 pi epsilon_0), in J m/C2
_LONGEST = 2.0  # the simulations behind the constants had at most two segments
_NO_POLAR_AMOUNT = 1e-40  # a second-order term below which the approximant is that term
_CROSS_WEIGHT = 1.193735  # of two quadrupoles and a dipole, beside two dipoles and a quadrupole


class Integrals(NamedTuple):
    """J2 = sum (a_n + b_n epsilon/kT) eta^n and J3 = sum c_n eta^n.

    A row is a power of eta. The columns multiply 1, (m - 1)/m and (m - 1)(m - 2)/m^2.
    """

    a: list[list[float]]
    b: list[list[float]]
    c: list[list[float]]


DIPOLES = Integrals(
    a=[
        [0.30435038064, 0.95346405973, -1.16100802773],
        [-0.13585877707, -1.83963831920, 4.52586067320],
        [1.44933285154, 2.01311801180, 0.97512223853],
        [0.35569769252, -7.37249576667, -12.2810377713],
        [-2.06533084541, 8.23741345333, 5.93975747420],
    ],
    b=[
        [0.21879385627, -0.58731641193, 3.48695755800],
        [-1.18964307357, 1.24891317047, -14.9159739347],
        [1.16268885692, -0.50852797392, 15.3720218600],
    ],
    c=[
        [-0.06467735252, -0.95208758351, -0.62609792333],
        [0.19758818347, 2.99242575222, 1.29246858189],
        [-0.80875619458, -2.38026356489, 1.65427830900],
        [0.69028490492, -0.27012609786, -3.43967436378],
    ],
)
QUADRUPOLES = Integrals(
    a=[
        [1.237830788, 1.285410878, 1.794295401],
        [2.435503144, -11.46561451, 0.769510293],
        [1.633090469, 22.08689285, 7.264792255],
        [-1.611815241, 7.46913832, 94.48669892],
        [6.977118504, -17.19777208, -77.1484579],
    ],
    b=[
        [0.454271755, -0.813734006, 6.868267516],
        [-4.501626435, 10.06402986, -5.173223765],
        [3.585886783, -10.87663092, -17.2402066],
    ],
    c=[
        [-0.500043713, 2.000209381, 3.135827145],
        [6.531869153, -6.78386584, 7.247588801],
        [-16.01477983, 20.38324603, 3.075947834],
        [14.42597018, -10.89598394, 0.0],
    ],
)
CROSS = Integrals(
    a=[
        [0.697094963, -0.673459279, 0.670340770],
        [-0.633554144, -1.425899106, -4.338471826],
        [2.945509028, 4.19441392, 7.234168360],
        [-1.467027314, 1.0266216, 0.0],
    ],
    b=[
        [-0.484038322, 0.67651011, -1.167560146],
        [1.970405465, -3.013867512, 2.13488432],
        [-2.118572671, 0.46742656, 0.0],
    ],
    c=[
        [0.795009692, -2.099579397, 0.0],
        [3.386863396, -5.941376392, 0.0],
        [0.475106328, -0.178820384, 0.0],
    ],
)


class Polar(tl.HelmholtzTerm):
    """The attraction of dipoles and quadrupoles, one moment of each kind to a molecule."""

    name = "polar"
    citation = (
        "Gross and Vrabec, AIChE J. 52 (2006) 1194, doi:10.1002/aic.10683; Gross, AIChE J. 51 "
        "(2005) 2556, doi:10.1002/aic.10502; Vrabec and Gross (2008), doi:10.1021/jp072619u"
    )
    parameters = (
        tl.Parameter(
            "dipole",
            "pure",
            unit="C m",
            default=0.0,
            bounds=(0, 1e-28),
            typical=(3e-30, 1e-29),
            description="dipole moment; a debye is 3.33564e-30",
        ),
        tl.Parameter(
            "quadrupole",
            "pure",
            unit="C m2",
            default=0.0,
            bounds=(-2e-38, 2e-38),
            typical=(5e-40, 1.5e-39),
            description="quadrupole moment; a debye angstrom is 3.33564e-40",
        ),
    )
    hosts = (PCSAFT.name,)

    def residual_helmholtz(self, T: tl.Real, v: tl.Real, x: tl.Real, p: tl.Values) -> tl.Real:
        assert isinstance(self.host, PCSAFT)
        rho, eta = AVOGADRO / v, CLOSE_PACKING * self.host.covolume(T, x, p) / v
        # The squared moments of a segment over kT, in m3 and m5.
        scale = COULOMB * AVOGADRO / (p.m * tl.R * T)
        D, Q = scale * p.dipole**2, scale * p.quadrupole**2
        sigma = np.add.outer(p.sigma, p.sigma) / 2
        beta_epsilon = np.sqrt(np.outer(p.epsilon_k, p.epsilon_k)) / T
        m = np.minimum(p.m, _LONGEST)

        def pairs(J: Integrals, first: tl.Real, second: tl.Real, power: int) -> tl.Real:
            """rho sum x_i x_j first_i second_j J2_ij / sigma_ij^power."""
            strength = np.outer(first, second) / sigma**power
            shapes = _shapes(np.sqrt(np.outer(m, m)))
            a = J.a @ np.array([x @ (strength * shape) @ x for shape in shapes])
            b = J.b @ np.array([x @ (strength * beta_epsilon * shape) @ x for shape in shapes])
            return rho * (polyval(eta, a) + polyval(eta, b))

        def triplets(J: Integrals, moments: tuple[tl.Real, ...], power: int) -> tl.Real:
            """The same over three molecules, with J3 and all three distances."""
            sums = np.zeros(3, dtype=x.dtype)
            for trio in itertools.combinations_with_replacement(range(len(x)), 3):
                i, j, k = trio
                orders = sorted(set(itertools.permutations(trio)))
                strength = sum(
                    math.prod(u[n] for u, n in zip(moments, order, strict=True)) for order in orders
                )
                strength = strength / (sigma[i, j] * sigma[i, k] * sigma[j, k]) ** power
                shapes = np.array(_shapes(np.cbrt(m[i] * m[j] * m[k])))
                sums = sums + strength * shapes * (x[i] * x[j] * x[k])
            return rho**2 * polyval(eta, J.c @ sums)

        dipoles = _pade(
            -np.pi * pairs(DIPOLES, D, D, 3), -4 / 3 * np.pi**2 * triplets(DIPOLES, (D, D, D), 1)
        )
        quadrupoles = _pade(
            -9 / 16 * np.pi * pairs(QUADRUPOLES, Q, Q, 7),
            9 / 16 * np.pi**2 * triplets(QUADRUPOLES, (Q, Q, Q), 3),
        )
        mixed = D * p.sigma, Q / p.sigma, D * p.sigma + _CROSS_WEIGHT * Q / p.sigma
        cross = _pade(-9 / 4 * np.pi * pairs(CROSS, D, Q, 5), np.pi**2 * triplets(CROSS, mixed, 2))
        return dipoles + quadrupoles + cross


def _shapes(m: tl.Real) -> list[tl.Real]:
    return [1.0, (m - 1) / m, (m - 1) * (m - 2) / m**2]


def _pade(A2: tl.Real, A3: tl.Real) -> tl.Real:
    return tl.where(abs(A2) > _NO_POLAR_AMOUNT, A2 / (1 - A3 / A2), A2)
