"""The Mie potential of each pair of segments, and the hard spheres that stand in for its core."""

from typing import NamedTuple

import numpy as np

import tieline as tl

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(20)
_IMPENETRABLE = 30.0  # a potential over kT at which the Boltzmann factor is 1e-13


class Potential(NamedTuple):
    """u/kT = C beta_epsilon ((sigma/r)^lambda_r - (sigma/r)^lambda_a). Each field is a matrix."""

    sigma: tl.Real
    beta_epsilon: tl.Real
    lambda_r: tl.Real
    lambda_a: tl.Real

    @classmethod
    def of_pairs(cls, T: tl.Real, p: tl.Values) -> "Potential":
        """By the paper's combining rules."""
        sigma = np.add.outer(p.sigma, p.sigma) / 2
        epsilon = (1 - p.k) * _geometric(p.epsilon_k * p.sigma**3) / sigma**3
        lambda_r = 3 + (1 - p.gamma_r) * _geometric(p.lambda_r - 3)
        return cls(sigma, epsilon / T, lambda_r, 3 + _geometric(p.lambda_a - 3))

    @property
    def like(self) -> "Potential":
        """The vectors of each component's potential with itself."""
        return Potential(*map(np.diag, self))

    @property
    def C(self) -> tl.Real:
        """The factor that makes the well as deep as epsilon."""
        gap = self.lambda_r - self.lambda_a
        return self.lambda_r / gap * (self.lambda_r / self.lambda_a) ** (self.lambda_a / gap)

    @property
    def alpha(self) -> tl.Real:
        """The reduced van der Waals constant."""
        return self.C * (1 / (self.lambda_a - 3) - 1 / (self.lambda_r - 3))

    @property
    def diameter(self) -> tl.Real:
        """Barker and Henderson's d: sigma, less the integral of exp(-u/kT) up to sigma."""
        strength, lambda_r, lambda_a = self.C * self.beta_epsilon, self.lambda_r, self.lambda_a
        # In s = ln(sigma/r), u/kT exceeds strength (1 - lambda_a/lambda_r) expm1(lambda_r s).
        reach = np.log1p(_IMPENETRABLE / (strength * (1 - lambda_a / lambda_r))) / lambda_r
        s = np.multiply.outer((_NODES + 1) / 2, reach)
        u = strength * (np.exp(lambda_r * s) - np.exp(lambda_a * s))
        return self.sigma * (1 - reach / 2 * (_WEIGHTS @ np.exp(-u - s)))


def _geometric(values: tl.Real) -> tl.Real:
    return np.sqrt(np.outer(values, values))
