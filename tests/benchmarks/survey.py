"""Checks the point solvers on random states: python -m tests.benchmarks.survey [STATES [SEED]].

Each state gets a flash, checked by a dense tangent-plane scan. A vapour-liquid result is a known
bubble and dew point, which all four solvers must then find. The feed itself goes to all four too:
an answer is verified, and a `NoSolution` is checked against flashes over the whole range.
"""

import collections
import sys

import joblib
import numpy as np

import tieline as tl
from tests.equilibrium.mixtures import (
    check_flash,
    check_point,
    is_gas,
    is_valid_everywhere,
    random_model,
    random_state,
)

SPECS = [
    *["pr", "srk", "pr+ws+nrtl"] * 2,
    *["srk+ws+wilson", "pr+ws+uniquac", "pr+hv+nrtl", "pr+mhv1+nrtl", "srk+mhv2+nrtl", "cpa"],
]
CALLS = {  # the given variable, the other one, and whether the feed is the liquid
    tl.bubble_pressure: ("T", "P", True),
    tl.dew_pressure: ("T", "P", False),
    tl.bubble_temperature: ("P", "T", True),
    tl.dew_temperature: ("P", "T", False),
}


def is_regular(model, T, x):
    """False next to a pole of the mixing rule, where the solvers do not look for further points."""
    mean = x @ [model.covolume(T, pure) for pure in np.eye(len(x))]
    return 0.55 < model.covolume(T, x) / mean < 1.8


def check_known_point(model, result, call):
    """A stable tie line is the answer, unless the feed has another one on the same branch."""
    given, free, bubble = CALLS[call]
    feed, known = result.phases[bubble].x, getattr(result, free)
    nudged = {given: getattr(result, given), free: known * (1 + 1e-5)}
    whole_above = tl.stability(model, **nudged, z=feed).stable
    if bubble and given == "T" and not whole_above:
        return  # it splits on compression, which is no bubble point
    branch = {} if bubble else {"branch": "upper" if whole_above else "lower"}
    point = call(model, getattr(result, given), feed, **branch)
    check_point(model, point)
    is_known = np.isclose(getattr(point, free), known, rtol=1e-5)
    assert point.stable or (call is tl.bubble_pressure and not is_known), "it is not the stable one"
    if call is tl.dew_pressure and not whole_above:
        assert is_known or known > point.P, "it is not the lowest dew pressure"


def check_feed(model, conditions, z, call):
    given, free, bubble = CALLS[call]
    try:
        point = call(model, conditions[given], z)
    except tl.NoSolution:
        check_no_boundary(model, {given: conditions[given]}, free, z, bubble)
        return
    check_point(model, point)
    if point.stable and is_valid_everywhere(model, point.T):
        check_split_beside(model, point, free, z)


def check_split_beside(model, point, free, z):
    """On one side of a phase boundary, a flash must find the second phase while it is faint."""
    conditions = {"T": point.T, "P": point.P}
    conditions[free] = conditions[free] * (1 + np.array([-1e-4, -1e-6, 1e-6, 1e-4]))
    result = tl.flash(model, **conditions, z=z)
    if not result.ok.all():
        raise tl.NotConverged
    unlike = (
        (np.sqrt(point.x) - np.sqrt(point.y)) ** 2
    ).sum() > 2e-4  # else the region is too thin
    assert result.phase_count.max() > 1 or not unlike, "the flash misses a faint phase"


def check_no_boundary(model, given, free, z, bubble):
    hottest = max(constants["Tc"].value for constants in model.constants)
    values = np.geomspace(*{"P": (1e-3, 1e8), "T": (0.2 * hottest, 1.04 * hottest)}[free], 150)
    counts = tl.flash(model, **given, **{free: values}, z=z).phase_count
    whole_above = bubble == (free == "P")
    for k in np.flatnonzero((counts[:-1] == 1 + whole_above) & (counts[1:] == 2 - whole_above)):
        fine = np.linspace(values[k], values[k + 1], 400)
        results = tl.flash(model, **given, **{free: fine}, z=z)
        edge = np.flatnonzero(results.phase_count == 2)[-1 if whole_above else 0]
        thin, dense = results.phases[:2]
        regular = all(is_regular(model, results.T[edge], phase.x[edge]) for phase in (thin, dense))
        ordered = dense.packing[edge] - thin.packing[edge] > 0.005  # else either may be the liquid
        if regular and ordered and (thin if bubble else dense).fraction[edge] < 0.02:
            assert not is_gas(model, results.T[edge], thin.x[edge], thin.v[edge]), (
                "a point is missed"
            )


def attempt(tally, case, name, check, *arguments):
    try:
        check(*arguments)
        verdict = "right"
    except tl.NotConverged as error:
        verdict = "not converged"
        name += f": {str(error)[-90:]}"
    except (AssertionError, tl.NoSolution) as error:
        verdict = "wrong"
        name += f": {error}"[:60]
    tally[verdict] += 1
    if verdict != "right":
        print(case, verdict, name, flush=True)


def case_of(seed, index):
    rng = np.random.default_rng([seed, index])
    model, critical = random_model(rng, SPECS[index % len(SPECS)], rng.choice([2, 2, 2, 3, 3, 5]))
    return model, *random_state(rng, critical)


def survey_state(tally, seed, index):
    model, T, P, z = case_of(seed, index)
    case = f"{index} {model.spec} n={len(z)}"
    if not is_valid_everywhere(model, T):
        tally["outside the model's range"] += 1
        return
    attempt(tally, case, "flash", lambda: check_flash(model, z, tl.flash(model, T, P, z)))
    for call in CALLS:
        attempt(tally, case, call.__name__, check_feed, model, {"T": T, "P": P}, z, call)
    upper = tl.dew_pressure(model, T, [z], branch="upper")
    if upper.stable[0]:
        point = tl.dew_pressure(model, T, z, branch="upper")
        attempt(tally, case, "upper dew pressure", check_point, model, point)
        attempt(
            tally, case, "flash at the upper dew pressure", check_split_beside, model, point, "P", z
        )
    if tl.flash(model, T, P, [z]).phase_count[0] == 2:
        result = tl.flash(model, T, P, z)
        regular = all(is_regular(model, T, p.x) and p.x.min() > 0 for p in result.phases)
        if regular and is_gas(model, T, result.phases[0].x, result.phases[0].v):
            for call in CALLS:
                attempt(
                    tally, case, f"known {call.__name__}", check_known_point, model, result, call
                )


def survey_states(seed, indices):
    tally = collections.Counter()
    for index in indices:
        survey_state(tally, seed, index)
    return tally


def main(states=22_500, seed=30):
    batches = [range(start, min(start + 250, states)) for start in range(0, states, 250)]
    run = joblib.Parallel(n_jobs=-1 if len(batches) > 1 else 1)
    tallies = run(joblib.delayed(survey_states)(seed, batch) for batch in batches)
    tally = sum(tallies, collections.Counter())
    print(f"{states} states:", dict(tally))
    return int(tally["wrong"] > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
