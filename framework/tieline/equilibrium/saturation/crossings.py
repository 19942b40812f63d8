"""Where a curve of coexistence passes the T, P and composition of a question."""

import math

from tieline.engine.linear_algebra import copy, dot, fill
from tieline.engine.memory import Matrix, Vector, after, matrix, vector
from tieline.engine.native import compiled
from tieline.equilibrium.outcomes import SOLVED
from tieline.equilibrium.phase.fluid import Fluid
from tieline.equilibrium.phase.tangent_plane import PHASE
from tieline.equilibrium.saturation.best_point import SEARCH_TOLERANCE, consider
from tieline.equilibrium.saturation.classification import Question
from tieline.equilibrium.saturation.coexistence import (
    FACTS,
    LN_T,
    PATH,
    SEPARATION,
    Path,
    W,
    examine,
)
from tieline.equilibrium.saturation.continuation import (
    HERE,
    THERE,
    WALK,
    Tracing,
    begin_walk,
    crosses_critical,
    leave_pure,
    locate,
    walk_on,
)
from tieline.equilibrium.saturation.endings import RUNNING
from tieline.equilibrium.saturation.guesses import pure_state

_NEAR_CRITICAL = 0.01


@compiled
def _examine_crossing(
    path: Path, point: Vector, a: Vector, b: Vector, phases: Matrix, facts: Vector
) -> bool:
    """`examine`; but where a critical point drowns the signs in rounding, a neighbour's facts."""
    n = path.fluid.n
    verified = examine(path, point, phases, facts)
    if not (facts[SEPARATION] < _NEAR_CRITICAL and crosses_critical(a, b, n)):
        return verified
    neighbour = a if dot(after(point, W), after(a, W), n) > 0.0 else b
    return examine(path, neighbour, matrix(2, PHASE + n), facts)


@compiled
def consider_crossings(
    path: Path, fixed: int, a: Vector, b: Vector, question: Question, from_vapor: bool, best: Vector
) -> bool:
    """Consider the answers between two neighbours of a curve. False if one did not converge."""
    n, size = path.fluid.n, W + path.fluid.n
    pieces, point = matrix(3, 2 * size), vector(2 * size)
    phases, facts = matrix(2, PHASE + n), vector(FACTS)
    variable, target = (question.fixed, math.log(question.value)) if fixed == PATH else (PATH, 0.0)
    copy(a, pieces[0], 2 * size)
    copy(b, pieces[2], 2 * size)
    turns = a[size + variable] * b[size + variable] < 0.0
    may_cross_twice = turns and abs(a[variable] - target) < 1.0
    if not (may_cross_twice and locate(path, fixed, a, b, size + variable, 0.0, pieces[1])):
        copy(b, pieces[1], 2 * size)
    converged = True
    for piece in range(2):
        first, last = pieces[piece], pieces[piece + 1]
        if (first[variable] < target) == (last[variable] < target):
            continue
        if not locate(path, fixed, first, last, variable, target, point):
            converged = False
            continue
        point[variable] = target
        if _examine_crossing(path, point, a, b, phases, facts):
            consider(path, question, point, phases, facts, from_vapor, best)
        converged &= not math.isnan(facts[SEPARATION])
    return converged


@compiled
def search_from_pure(
    fluid: Fluid, z: Vector, question: Question, solvent: int, best: Vector
) -> None:
    """Along the isotherm or isobar from one component's saturation, adding the rest of z to it."""
    n = fluid.n
    moving, start, walk = vector(n), vector(2 * (W + n)), matrix(WALK, 2 * (W + n))
    fill(moving, 1.0, n)
    moving[solvent] = 0.0
    path = Path(fluid, z, moving, question.fixed == LN_T)
    outcome = pure_state(fluid, solvent, question.fixed, question.value, question.bubble, start)
    if outcome != SOLVED or not leave_pure(path, question.fixed, start):
        return
    tracing = Tracing(question.fixed, SEARCH_TOLERANCE, not question.bubble or n > 2)
    begin_walk(start, walk, n)
    ending = RUNNING
    while ending == RUNNING:
        ending = walk_on(path, tracing, walk)
        consider_crossings(path, tracing.fixed, walk[HERE], walk[THERE], question, True, best)
