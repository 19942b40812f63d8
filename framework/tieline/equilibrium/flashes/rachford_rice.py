"""The amounts of several phases with fixed fugacity coefficients: Rachford-Rice, generalised.

With K[k][i] proportional to 1/phi of component i in phase k, and E = sum_k beta_k K[k], the
compositions are z K[k] / E. The fractions beta maximise the concave sum(z ln E) on the simplex.
"""

import math

from tieline.engine.linear_algebra import dot, fill, solve_definite
from tieline.engine.memory import Matrix, Vector, matrix, vector
from tieline.engine.native import compiled

_TOLERANCE = 1e-14


@compiled
def _line_maximum(z: Vector, change: Vector, n: int, limit: float) -> float:
    """The t in [0, limit] that maximises sum(z ln(1 + t change))."""
    rising, falling, at_limit = 0.0, 0.0, 0.0
    for i in range(n):
        if z[i] > 0.0:
            rising, falling = max(rising, change[i]), min(falling, change[i])
            at_limit += z[i] * change[i] / max(1.0 + limit * change[i], 1e-300)
    if at_limit >= 0.0:
        return limit
    lower, upper, t = 0.0, limit, 0.0
    for _ in range(100):
        value, slope = 0.0, 0.0
        for i in range(n):
            if z[i] > 0.0:
                term = change[i] / (1.0 + t * change[i])
                value += z[i] * term
                slope -= z[i] * term * term
        if value > 0.0:
            lower = t
        else:
            upper = t
        # Newton's method with the two nearest poles multiplied out.
        poles = rising / (1.0 + t * rising) + falling / (1.0 + t * falling)
        step = -value / (slope + value * poles)
        if abs(step) * max(rising / (1.0 + t * rising), -falling / (1.0 + t * falling)) < 1e-8:
            return min(max(t + step, lower), upper)
        t = t + step if lower < t + step < upper else (lower + upper) / 2.0
    return t


@compiled
def solve_fractions(z: Vector, K: Matrix, n: int, count: int, beta: Vector, E: Vector) -> None:
    """Improve beta, which sums to one, to the solution. A phase that does not fit gets zero."""
    ratios, curvature = matrix(count, n), matrix(count, count)
    excess, direction, free, change = vector(count), vector(count), vector(count), vector(n)
    for _ in range(50):
        main = 0
        fill(E, 0.0, n)
        for k in range(count):
            if beta[k] > beta[main]:
                main = k
            for i in range(n):
                E[i] += beta[k] * K[k][i]
        worst = 0.0
        for k in range(count):
            for i in range(n):
                ratios[k][i] = (K[k][i] - K[main][i]) / E[i]
            excess[k] = dot(z, ratios[k], n)
            free[k] = k != main and (beta[k] > 0.0 or excess[k] > 0.0)
            worst = max(worst, free[k] * abs(excess[k]))
        if not worst > _TOLERANCE:
            return
        for _ in range(count):  # a Newton step; without the absent phases that it would lower
            for k in range(count):
                direction[k] = free[k] * excess[k]
                for l in range(k + 1):
                    total = 0.0
                    for i in range(n):
                        total += z[i] * ratios[k][i] * ratios[l][i]
                    curvature[k][l] = total if free[k] and free[l] else 0.0
                # More phases than components make it singular.
                curvature[k][k] = curvature[k][k] * (1.0 + 1e-12) + 1e-300 + (1.0 - free[k])
            solve_definite(curvature, direction, count)
            blocked = False
            for k in range(count):
                if beta[k] == 0.0 and direction[k] < 0.0:
                    free[k], blocked = 0.0, True
            if not blocked:
                break
        fill(change, 0.0, n)
        for k in range(count):
            if k != main:
                direction[main] -= direction[k]
                for i in range(n):
                    change[i] += direction[k] * ratios[k][i]
        limit, vanishing = math.inf, -1
        for k in range(count):
            if direction[k] < 0.0 and -beta[k] / direction[k] < limit:
                limit, vanishing = -beta[k] / direction[k], k
        if vanishing < 0:
            return
        t = _line_maximum(z, change, n, limit)
        for k in range(count):
            beta[k] = 0.0 if k == vanishing and t == limit else max(beta[k] + t * direction[k], 0.0)
