"""What a check found."""

import textwrap
from collections.abc import Sequence
from typing import Any, Literal

import attrs

from tieline.testing.cases import Case

Status = Literal["holds", "broken", "undeclared", "declared", "untried"]


@attrs.frozen
class Verdict:
    """The outcome of one law.

    Attributes:
        status: `"holds"`; `"broken"`; `"declared"` in a part's `lacks`; `"undeclared"`, if the
            model lacks a property that is not essential; or `"untried"`, if no case tested it.
        cases: The number of cases at which it held.
        detail: What went wrong, or why the law was not tried.
        counterexample: The smallest case found at which it fails.
    """

    law: str
    statement: str
    status: Status
    cases: int = 0
    detail: str = ""
    counterexample: Case | None = None

    def __str__(self) -> str:
        if self.status == "holds":
            return f"holds       {self.law} ({self.cases} case{'s' * (self.cases != 1)})"
        if self.counterexample is None:
            return f"{self.status:<12}{self.law} ({self.detail})"
        lines = [self.detail, f"Smallest failing state: {self.counterexample}."]
        if self.status == "undeclared":
            lines.append(f'If that is by design, declare lacks = ("{self.law}",).')
        label = "BROKEN" if self.status == "broken" else self.status
        indented = textwrap.indent("\n".join(lines), " " * 14)
        return f"{label:<12}{self.law}: {self.statement}\n{indented}"


@attrs.frozen
class Report:
    """The verdicts on one model, for the laws that apply to it."""

    spec: str
    verdicts: tuple[Verdict, ...]

    def failures(self, *, strict: bool = True) -> list[Verdict]:
        """The broken laws; if `strict`, also the untried ones and those lacked without a word."""
        failing = ("broken", "undeclared", "untried") if strict else ("broken",)
        return [verdict for verdict in self.verdicts if verdict.status in failing]

    def to_dict(self) -> dict[str, Any]:
        """The report as plain JSON values."""
        laws = [
            attrs.asdict(verdict, recurse=False)
            | {"counterexample": verdict.counterexample and str(verdict.counterexample)}
            for verdict in self.verdicts
        ]
        return {"model": self.spec, "laws": laws}

    def __str__(self) -> str:
        return "\n".join([self.spec, *(textwrap.indent(str(v), "  ") for v in self.verdicts)])


def failures_among(reports: Sequence[Report], *, strict: bool) -> list[tuple[Report, Verdict]]:
    """The failures of a part's models. A law that held in one of them does not count as untried."""
    held = {v.law for report in reports for v in report.verdicts if v.status == "holds"}
    return [
        (report, verdict)
        for report in reports
        for verdict in report.failures(strict=strict)
        if verdict.status != "untried" or verdict.law not in held
    ]
