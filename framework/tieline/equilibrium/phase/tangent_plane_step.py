"""Newton's step on the tangent-plane distance of a trial phase."""

import math

from tieline.engine.linear_algebra import dot, solve_definite
from tieline.engine.memory import Vector, matrix, vector
from tieline.engine.native import compiled
from tieline.equilibrium.phase.fluid import Fluid, fugacity_slopes


@compiled
def newton_step(
    fluid: Fluid, w: Vector, rho: float, gradient: Vector, reach: float, step: Vector
) -> None:
    """The change of ln K of a phase w, with the Hessian shifted until the step leads downhill.

    `reach` is the square of the greatest distance to move, in composition.
    """
    n = fluid.n
    slopes, scaled, roots, solution = matrix(n, n), matrix(n, n), vector(n), vector(n)
    fugacity_slopes(fluid, w, rho, slopes)
    for i in range(n):
        roots[i] = math.sqrt(w[i])
    shift = 0.0
    for _ in range(40):
        for i in range(n):
            solution[i] = -roots[i] * gradient[i]
            for j in range(i + 1):
                scaled[i][j] = roots[i] * slopes[i][j] * roots[j]
            scaled[i][i] += 1.0 + shift
        if solve_definite(scaled, solution, n):
            break
        shift = max(3.0 * shift, 1e-4)
    for i in range(n):
        solution[i] *= roots[i]
    largest, length = 0.0, 0.0
    for i in range(n):
        step[i] = -(gradient[i] + dot(slopes[i], solution, n)) / (1.0 + shift)
        largest = max(largest, abs(step[i]) * min(1.0, 10.0 * roots[i] + 0.1))
        length += w[i] * step[i] ** 2 / 2.0
    for i in range(n):
        step[i] /= max(largest, 1.0, math.sqrt(length / reach))
