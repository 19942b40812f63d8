"""Wertheim's association term, with its site schemes, for any equation of state."""

import abc
from collections.abc import Sequence
from typing import Any

import numpy as np

from tieline.common.gas_constant import R
from tieline.core.interfaces import Part
from tieline.engine.symbols import graph_of, traced, where
from tieline.kernels.site_fractions import site_fractions
from tieline.parameters.declaration import Parameter, Real, Values
from tieline.parameters.sites import SCHEMES, SELF_ASSOCIATING, can_bond, check_sites


class AssociationTerm(Part):
    """Hydrogen bonding between sites. A subclass gives the rule for unlike molecules.

    A pair with a solvating member, or with `beta_cross` or `epsilon_cross` set, follows the
    modified CR-1 rule (`combined_strength`) under every term. A solvating component has no
    association volume of its own, so it bonds only once its `beta_cross` is set.
    """

    kind = "association term"
    parameters = (
        Parameter("scheme", "pure", default="none", choices=tuple(SCHEMES), description="sites"),
        Parameter(
            "epsilon_ab",
            "pure",
            unit="J/mol",
            optional=True,
            bounds=(0, 1e5),
            typical=(5e3, 4e4),
            description="association energy",
        ),
        Parameter(
            "beta_ab",
            "pure",
            optional=True,
            bounds=(0, 10),
            typical=(1e-4, 0.1),
            description="association volume",
        ),
        Parameter(
            "epsilon_cross",
            "pair",
            unit="J/mol",
            optional=True,
            bounds=(0, 1e5),
            typical=(2e3, 2e4),
            description="cross energy; the mean of the pure ones if unset",
        ),
        Parameter(
            "beta_cross",
            "pair",
            optional=True,
            bounds=(0, 10),
            typical=(1e-3, 0.3),
            description="cross volume; the geometric mean of the pure ones if unset",
        ),
    )

    @abc.abstractmethod
    def cross_strength(self, own_i: Real, own_j: Real, combined: Real) -> Real:
        """The strength between two self-associating components.

        `own_i` and `own_j` are their strengths with themselves, and `combined` is the CR-1 value.
        """

    def combined_strength(self, T: Real, i: int, j: int, p: Values) -> Real:
        """beta (exp(epsilon/RT) - 1) of a pair, with the CR-1 means for what is not set."""
        epsilon, beta = _or(p.epsilon_ab[i], 0.0), _or(p.beta_ab[i], 0.0)
        if i != j:
            product = beta * _or(p.beta_ab[j], 0.0)
            epsilon = _or(p.epsilon_cross[i, j], (epsilon + _or(p.epsilon_ab[j], 0.0)) / 2)
            beta = _or(p.beta_cross[i, j], where(product > 0, np.sqrt(product), 0.0))
        return beta * np.expm1(epsilon / (R * T))

    def residual_helmholtz(
        self, T: Real, v: Real, x: Real, contact: Real, volume: Real, p: Values
    ) -> Real:
        """The association part of the molar residual Helmholtz energy over RT.

        The equation of state supplies, as scalars or matrices over the pairs, the radial
        distribution function at `contact` and the `volume` in m3/mol that multiplies beta.
        """
        sites = [
            (i, kind, count)
            for i, scheme in enumerate(p.scheme)
            for kind, count in SCHEMES[scheme].items()
        ]
        if not any(can_bond(one, other) for _, one, _ in sites for _, other, _ in sites):
            if graph := graph_of([T]):
                graph.observed |= {(i, kind): graph.one for i, kind, _ in sites}
            return 0.0

        def strength(i: int, j: int) -> Real:
            combined = _of_pair(volume, i, j) * self.combined_strength(T, i, j, p)
            combined = combined * _of_pair(contact, i, j)
            if i == j or not {p.scheme[i], p.scheme[j]} <= set(SELF_ASSOCIATING):
                return combined
            unset = np.isnan(p.epsilon_cross[i, j]) & np.isnan(p.beta_cross[i, j])
            by_rule = self.cross_strength(strength(i, i), strength(j, j), combined)
            return where(unset, by_rule, combined)

        members = sorted({i for i, _, _ in sites})
        delta = {(i, j): strength(i, j) for i in members for j in members if i <= j}
        amounts = _array([count * x[i] for i, _, count in sites])
        bonds = _array(
            [
                [
                    delta[min(i, j), max(i, j)] if can_bond(one, other) else 0.0
                    for j, other, _ in sites
                ]
                for i, one, _ in sites
            ]
        )
        K = bonds * (amounts / v)
        X = site_fractions(K)
        if graph := graph_of([X]):
            graph.observed |= {(i, kind): X[k] for k, (i, kind, _) in enumerate(sites)}
        # Michelsen's Q function is stationary in X, so first-order X gives third-order energies.
        return amounts @ (np.log(X) - X + 1 - X * (K @ X) / 2)

    def check(self, p: Values, names: Sequence[str]) -> None:
        check_sites(p, names)


def _or(value: Real, otherwise: Real) -> Real:
    return where(np.isnan(value), otherwise, value)


def _array(items: list[Any]) -> Real:
    return traced(np.array(items))


def _of_pair(value: Real, i: int, j: int) -> Real:
    return value[i, j] if np.ndim(value) else value
