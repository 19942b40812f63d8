"""Runs the laws on drawn cases, and shrinks a failure to its smallest state."""

import math
import numbers
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import hypothesis
import numpy as np
from hypothesis import strategies as st

from tieline.common.errors import InputError, PluginError, suggest
from tieline.compounds.component import Component
from tieline.core.composer import Spec, spec_items
from tieline.core.interfaces import Part
from tieline.core.objective import ObjectiveFunction
from tieline.core.registry import registry
from tieline.core.structure import assembly_of
from tieline.datasets.kinds import Property
from tieline.testing.cases import Case, Subject, cases
from tieline.testing.expectations import Broken, Inapplicable, Untried
from tieline.testing.kind_check import check_other_kind, serves_other_kinds
from tieline.testing.laws import LAWS, Law
from tieline.testing.partners import covering, models_with
from tieline.testing.samples import sample_components
from tieline.testing.verdicts import Report, Status, Verdict

EXAMPLES, TEMPERATURES = 30, (300.0, 400.0)
# These say why a case has no energy. The others would only repeat it less clearly.
_FOUNDATIONS = ("compilation", "covolume_bound", "pure_excess_gibbs")


def check_model(
    spec: Spec,
    *,
    components: Sequence[str | Component] | None = None,
    temperatures: tuple[float, float] = TEMPERATURES,
    examples: int = EXAMPLES,
    laws: Iterable[str] | None = None,
    max_components: int = 3,
    objective: ObjectiveFunction | None = None,
    seed: int = 0,
) -> Report:
    """Try the laws on one model.

    Args:
        spec: The parts, as `Model` takes them.
        components: Two or more samples. By default they come from the parts' banks, or are usual
            compounds with `typical` values of the parameters that no database has.
        temperatures: The range in K. The samples should boil somewhere in it.
        examples: How many cases to draw.
        laws: The names of the laws to try; by default all.
        max_components: The size of the largest mixture to compile.
        objective: The objective with which parameters are recovered; by default that of `fit`.
        seed: Another seed draws other cases.
    """
    _check_options(temperatures, examples, max_components)
    assembly = assembly_of(spec_items(spec))
    lacking = {_law(name, part).name: part.name for part in assembly.parts for name in part.lacks}
    chosen = [
        law
        for law in (LAWS.values() if laws is None else map(_law, laws))
        if any(isinstance(part, law.needs) for part in assembly.parts)
    ]
    subject = Subject(assembly, sample_components(assembly, components), objective)
    strategy = cases(subject, temperatures, max_components)
    held: Counter[str] = Counter()
    failures: dict[str, tuple[Case, str]] = {}
    untried: dict[str, str] = {}
    inapplicable: set[str] = set()
    seen: set[tuple[int, ...]] = set()

    def try_all(case: Case) -> None:
        has_energy = _has_energy(case)
        is_new = case.members not in seen
        seen.update([case.members] * has_energy)
        for law in chosen:
            if (
                (is_new or not law.of_pure_fluids)
                and law.name not in lacking
                and law.name not in failures
            ):
                try:
                    _apply(law, case, has_energy)
                    held[law.name] += 1
                except Inapplicable:
                    inapplicable.add(law.name)
                except Untried as reason:
                    untried[law.name] = str(reason)
                except Broken as failure:
                    failures[law.name] = case, str(failure)

    def verdict(law: Law) -> Verdict:
        name, statement = law.name, law.statement
        if name in lacking:
            return Verdict(name, statement, "declared", detail=f"{lacking[name]} lacks it")
        if name in failures:
            case, detail = _shrunk(law, strategy, examples, seed) or failures[name]
            status: Status = "broken" if law.essential else "undeclared"
            return Verdict(name, statement, status, held[name], detail, case)
        if held[name]:
            return Verdict(name, statement, "holds", held[name])
        return Verdict(name, statement, "untried", detail=untried[name])

    _run(try_all, strategy, examples, seed)
    inapplicable -= {*held, *failures}
    return Report(assembly.spec, tuple(verdict(w) for w in chosen if w.name not in inapplicable))


def check_part(part: str | Part | type[Part], **options: Any) -> Iterator[Report]:
    """Try the laws on a part, in enough models to join it to every built-in part that fits.

    It yields a report for each, and stops after one with a broken law. Models after the first
    get a briefer check, on binaries. An objective function or a property must recover the
    parameters of the simplest model. The options are those of `check_model`.
    """
    (item,) = spec_items([registry().part(part)() if isinstance(part, str) else part])
    assert isinstance(item, Part)
    if isinstance(item, ObjectiveFunction | Property):
        names = [member.name for member in models_with(None)[0]]
        if serves_other_kinds(item):
            yield check_other_kind(item, names, options.get("components"))
            return
        options.update(objective=item, laws=["parameter_recovery"])
        yield check_model(names, **options)
        return
    brief = options | {"examples": min(options.get("examples", EXAMPLES), 10), "max_components": 2}
    refusals: list[InputError] = []
    models = list(covering(models_with(type(item))))
    if not models:
        raise InputError(f"No installed parts make a model with the {item.kind} {item.name!r}.")
    for model in models:
        own = part if isinstance(part, str) else item
        spec = [own if member is type(item) else member.name for member in model]
        try:
            report = check_model(spec, **options)
        except InputError as error:  # a partner may refuse it, or need what the samples lack
            refusals.append(error)
            continue
        yield report
        if report.failures(strict=False):
            return
        options = brief
    if len(refusals) == len(models):
        raise refusals[0]


def _check_options(temperatures: tuple[float, float], examples: int, max_components: int) -> None:
    if np.shape(temperatures) != (2,) or not 0 < temperatures[0] <= temperatures[1] < math.inf:
        raise InputError(f"temperatures must be (lowest, highest) in K, not {temperatures!r}.")
    for name, value, least in (("examples", examples, 1), ("max_components", max_components, 2)):
        if not isinstance(value, numbers.Integral) or value < least:
            raise InputError(f"{name} must be a whole number from {least}, not {value!r}.")


def _law(name: str, declared_by: Part | None = None) -> Law:
    if name in LAWS:
        return LAWS[name]
    if declared_by is None:
        raise InputError(f"Unknown law {name!r}. {suggest(name, LAWS)}")
    raise PluginError(f"{declared_by.name} lacks the unknown law {name!r}. {suggest(name, LAWS)}")


def _has_energy(case: Case) -> bool:
    try:
        with np.errstate(all="ignore"):
            return case.v > 0 and math.isfinite(
                case.model.residual_helmholtz(case.T, case.v, case.x)
            )
    except Exception:
        return False


def _apply(law: Law, case: Case, has_energy: bool) -> None:
    if not has_energy and law.name not in _FOUNDATIONS:
        raise Untried("the model has no finite energy")
    try:
        with np.errstate(all="ignore"):
            law.test(case)
    except (Broken, Inapplicable, Untried):
        raise
    except InputError as error:  # a part's own check may refuse the values that were drawn
        raise Untried(str(error)) from error
    except Exception as error:  # the plugin's code may fail in any way
        kind = "" if isinstance(error, PluginError) else f"{type(error).__name__}: "
        raise Broken(f"{kind}{error}") from error


def _run(
    test: Callable[[Case], None], strategy: st.SearchStrategy[Case], examples: int, seed: int
) -> None:
    settings = hypothesis.settings(
        max_examples=examples,
        database=None,
        deadline=None,
        derandomize=False,
        phases=(hypothesis.Phase.generate, hypothesis.Phase.shrink),
        report_multiple_bugs=False,
        suppress_health_check=list(hypothesis.HealthCheck),
        verbosity=hypothesis.Verbosity.quiet,
    )
    hypothesis.seed(seed)(settings(hypothesis.given(strategy)(test)))()


def _shrunk(
    law: Law, strategy: st.SearchStrategy[Case], examples: int, seed: int
) -> tuple[Case, str] | None:
    """Hypothesis ends by replaying the smallest failure, so that is the last one seen."""
    last = None

    def try_one(case: Case) -> None:
        nonlocal last
        try:
            _apply(law, case, _has_energy(case))
        except (Inapplicable, Untried):
            pass
        except Broken as failure:
            last = case, str(failure)
            raise Broken from None

    try:
        _run(try_one, strategy, examples, seed)
    except (Broken, hypothesis.errors.Flaky):
        return last
    return None
