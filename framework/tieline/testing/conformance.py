"""The laws as a base class for pytest."""

import functools
from collections.abc import Callable, Sequence
from typing import ClassVar
from unittest import SkipTest

from tieline.compounds.component import Component
from tieline.core.interfaces import Part
from tieline.testing.checks import EXAMPLES, TEMPERATURES, check_part
from tieline.testing.laws import LAWS
from tieline.testing.verdicts import Report, failures_among


class Conformance:
    """A subclass whose name starts with `Test` and that sets `part` has one test for each law.

    Attributes:
        part: The part's class, an instance of it, or its installed name.
        components: Two or more samples, if the part has no bank and no `typical` ranges.
        temperatures: The range in K.
        examples: How many cases to draw for each model.
    """

    part: ClassVar[str | Part | type[Part]]
    components: ClassVar[Sequence[str | Component] | None] = None
    temperatures: ClassVar[tuple[float, float]] = TEMPERATURES
    examples: ClassVar[int] = EXAMPLES


@functools.cache
def _reports(suite: type[Conformance]) -> list[Report]:
    options = {name: getattr(suite, name) for name in ("components", "temperatures", "examples")}
    return list(check_part(suite.part, **options))


def _test_of(law: str) -> Callable[[Conformance], None]:
    def test(self: Conformance) -> None:
        __tracebackhide__ = True
        reports = _reports(type(self))  # type: ignore[arg-type]  # a class is hashable
        for report, verdict in failures_among(reports, strict=True):
            if verdict.law == law:
                raise AssertionError(f"In {report.spec}:\n{verdict}")
        verdicts = [v for report in reports for v in report.verdicts if v.law == law]
        if not any(verdict.status == "holds" for verdict in verdicts):
            raise SkipTest(
                verdicts[0].detail if verdicts else "the law does not apply to this part"
            )

    test.__name__, test.__doc__ = f"test_{law}", LAWS[law].statement
    return test


for _law in LAWS:
    setattr(Conformance, f"test_{_law}", _test_of(_law))
