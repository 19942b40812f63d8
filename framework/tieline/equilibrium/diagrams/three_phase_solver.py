"""Three phases in equilibrium, where a curve of two becomes unstable."""

import contextlib
import itertools
import math
from collections.abc import Iterator
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from tieline.common.gas_constant import R
from tieline.engine.memory import Array
from tieline.equilibrium.critical.criticality import least_mode
from tieline.equilibrium.diagrams.curve import Curve, Lost
from tieline.equilibrium.diagrams.curve_solver import MARGINS, PRESSURE, TEMPERATURE
from tieline.equilibrium.phase.probes import Probe, covolumes, ln_densities, lower_phase, probe
from tieline.equilibrium.phase.tangent_plane import PACKING, PHASE
from tieline.equilibrium.saturation.coexistence import LN_P, LN_T, PATH

PAIRS = tuple(itertools.combinations(range(3), 2))

_DISTINCT = 1e-3
_ITERATIONS = 80
_NEGLIGIBLE = 25.0  # minus the logarithm of a mole fraction


class Triple(NamedTuple):
    """Three phases: the logarithms of their components' densities, and their rows."""

    T: float
    P: float
    ln_rho: Array
    phases: Array

    def ordered(self) -> "Triple":
        """With the least densely packed phase first."""
        order = np.argsort(self.phases[:, PACKING])
        return Triple(self.T, self.P, self.ln_rho[order], self.phases[order])

    def nearest(self, ln_rho: Array) -> int:
        """Which of the phases is nearest to another."""
        return int(abs(self.ln_rho - ln_rho).max(axis=1).argmin())

    def matches(self, other: "Triple") -> bool:
        return bool(abs(self.ordered().ln_rho - other.ordered().ln_rho).max() < _DISTINCT)


def find_triple(curve: Curve, rows: Array) -> tuple[Triple, Array]:
    """Where rows with an unstable end meet a third phase, and the rows up to there."""
    count = curve.count_stable(rows)
    for guesses in (_from_stability, _from_spinodals, _from_the_unstable, _from_soft_mode):
        for row, third in guesses(curve, rows, count):
            guess = np.vstack([curve.ln_densities(row), third])
            triple = _solve(curve, row[TEMPERATURE], row[PRESSURE], guess)
            if triple and lower_phase(curve.kernels, triple.T, triple.P, triple.phases[:2]) is None:
                last = curve.settle(triple.T, triple.P, triple.ln_rho[0], triple.ln_rho[1])
                return triple, curve.up_to(rows[: count + 1], last)
    raise Lost(f"the three phases near {curve.where(rows[count])} did not converge")


def _from_stability(curve: Curve, rows: Array, count: int) -> Iterator[tuple[Array, Array]]:
    """Tie lines that are barely unstable, each with the phase that undercuts it."""
    nearest = curve.close_in(rows[count - 1], rows[count]) if count else rows[:1]
    for row in nearest:
        third = curve.lower_phase(row)
        # From a spinodal, Newton's method may reach the two near phases in the wrong order.
        if third is None or row[MARGINS : MARGINS + 2].min() < 0:
            return
        yield row, ln_densities(third)


def _from_spinodals(curve: Curve, rows: Array, count: int) -> Iterator[tuple[Array, Array]]:
    """Near a critical end point, one phase soon passes two spinodals and is locally stable again.

    The two phases into which it splits are sqrt(3) times as far apart as the spinodals.
    """
    rows = np.vstack([rows[:count], curve.trace_untested(rows[count])])
    for side in range(2):
        margins = rows[:, MARGINS + side]
        crossings = ((margins[:-1] < 0) != (margins[1:] < 0)).nonzero()[0][:2]
        if len(crossings) < 2:
            continue
        path = np.array([curve.ln_densities(row)[side] for row in rows])
        weights = np.sqrt(curve.phases(rows[crossings[0]])[side, PHASE:])
        lengths = np.r_[0, np.linalg.norm(np.diff(path, axis=0) * weights, axis=1).cumsum()]
        with contextlib.suppress(Lost):
            ends = []
            for k in crossings:
                spinodal = curve.root(rows[k], rows[k + 1], itemgetter(MARGINS + side))
                offset = curve.ln_densities(spinodal)[side] - path[k]
                ends.append(lengths[k] + np.linalg.norm(offset * weights))
            for spread in (math.sqrt(3), 2.3, 1.3):
                wanted = np.mean(ends) + spread * (ends[1] - ends[0]) * np.array([-0.5, 0.5])
                places = np.interp(wanted, lengths, np.arange(len(rows))).clip(0, len(rows) - 1.001)
                near, far = (curve.between(rows[int(k)], rows[int(k) + 1], k % 1) for k in places)
                yield near, curve.ln_densities(far)[side]


def _from_the_unstable(curve: Curve, rows: Array, count: int) -> Iterator[tuple[Array, Array]]:
    """The last stable tie line, with phases that undercut later ones."""
    for row in [*rows[count:][:3], *curve.trace_untested(rows[count])[1:6]]:
        if (third := curve.lower_phase(row)) is not None:
            yield rows[max(count - 1, 0)], ln_densities(third)


def _from_soft_mode(curve: Curve, rows: Array, count: int) -> Iterator[tuple[Array, Array]]:
    """A feed of nearly critical composition splits off a near phase, along its softest mode."""
    row = rows[max(count - 1, 0)]
    feed = curve.ln_densities(row)[0]
    at = probe(curve.kernels, row[TEMPERATURE], np.exp(feed))
    mode = least_mode(at)[1] / np.sqrt(np.maximum(at.x, 1e-12))
    for size in (0.03, -0.03, 0.1, -0.1, 0.3, -0.3):
        yield row, feed + size * mode


def _linearise(curve: Curve, at: Probe, P: float, ln_rho: Array) -> tuple[Array, Array]:
    """Equal potentials and pressures, by the densities, ln T and ln P; then what stays fixed."""
    n, size = curve.n, 3 * curve.n
    mu, wanted = ln_rho + at.mu, P / (at.rho * R * at.T)
    by_density = np.eye(n) + at.H * at.x[:, None, :]
    residual, jacobian = np.zeros(size + 2), np.zeros((size + 2, size + 2))
    for k in range(3):
        own = slice(k * n, (k + 1) * n)
        residual[2 * n + k] = at.Z[k] - wanted[k]
        jacobian[2 * n + k, own] = at.x[k] @ by_density[k]
        jacobian[2 * n + k, size:] = at.Z_change[k] + wanted[k], -wanted[k]
        if k:
            equal = slice((k - 1) * n, k * n)
            residual[equal] = mu[k] - mu[0]
            jacobian[equal, :n], jacobian[equal, own] = -by_density[0], by_density[k]
            jacobian[equal, size] = at.mu_change[k] - at.mu_change[0]
    if curve.fixed == PATH:
        jacobian[2 * n + 3 :, :n] = np.diff(np.eye(n), axis=0)
    else:
        jacobian[-1, size + curve.fixed] = 1.0
    return residual, jacobian


@np.errstate(all="ignore")
def _solve(curve: Curve, T: float, P: float, ln_rho: Array) -> Triple | None:
    """Newton's method; None unless it ends at three distinct, locally stable phases."""
    n = curve.n
    for _ in range(_ITERATIONS):
        T, P = (curve.value if curve.fixed == v else now for v, now in ((LN_T, T), (LN_P, P)))
        at = probe(curve.kernels, T, np.exp(ln_rho), thermal=True)
        residual, jacobian = _linearise(curve, at, P, ln_rho)
        gap = min(abs(ln_rho[i] - ln_rho[j]).max() for i, j in PAIRS)
        try:
            step = np.linalg.solve(jacobian, -residual)
        except np.linalg.LinAlgError:
            return None
        if not (gap > _DISTINCT and np.isfinite(step).all() and (at.packing < 1).all()):
            return None
        residual[2 * n : 2 * n + 3] /= 1 + abs(at.slope)
        residual[: 2 * n] /= np.tile(curve.sizes, 2)
        error, size = (
            abs(residual).max(),
            max(abs(step[:-2].reshape(3, n) / curve.sizes).max(), *abs(step[-2:])),
        )
        if error < 1e-10 and size < (1e-3 * gap if error < 1e-12 else 1e-9):
            return Triple(T, P, ln_rho, at.rows()) if (least_mode(at)[0] > 0).all() else None
        change = step[:-2].reshape(3, n)
        # A trace may change freely until it matters.
        matters = np.minimum(1, 10 * np.sqrt(at.x * curve.sizes * np.exp(np.clip(change, 0, 3))))
        room = np.maximum(3, ln_rho.max(axis=1, keepdims=True) - ln_rho - _NEGLIGIBLE)
        excess = max(
            1.0, (abs(change) * matters).max(), (change / room).max(), *abs(step[-2:]) * [20, 1]
        )
        for _ in range(40):  # so that no phase leaps to another root
            trial = np.exp(ln_rho + change / excess)
            packing = covolumes(curve.kernels, T, trial) * trial.sum(axis=1)
            if (abs(packing - at.packing) < 0.3 * (1 - at.packing)).all():
                break
            excess *= 2
        ln_rho = ln_rho + change / excess
        T, P = T * math.exp(step[-2] / excess), P * math.exp(step[-1] / excess)
    return None
