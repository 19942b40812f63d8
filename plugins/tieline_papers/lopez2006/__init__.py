"""López, Trejos and Cardona (2006): five objectives compared with PR + Wong-Sandler + NRTL.

The paper prints neither its measurements nor its parameters, so its comparison is repeated on
whatever P-x-y isotherms are given, its own or others.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

import tieline as tl
from tieline_data.printed import printed_tables
from tieline_papers.lopez2006.conclusions import write_tables
from tieline_papers.lopez2006.trials import (
    NON_POLAR,
    OBJECTIVES,
    POLAR,
    Trial,
    content,
    fit_objectives,
    usable_isotherms,
)

PRINTED = printed_tables("lopez2006")
RESIDUAL_FIGURES = {
    "11": (NON_POLAR, "carbon dioxide + pentane", 363.15),
    "12": (POLAR, "propane + 1-decanol", 448.15),
}


class Lopez2006(tl.Paper):
    """Table 3, the residual plots of Figures 11 and 12, and the cost of each objective."""

    name = "lopez2006"
    title = "The objectives f1 to f5, compared with PR + Wong-Sandler + NRTL"
    citation = PRINTED["citation"]
    doi = PRINTED["doi"]

    def isotherms(self) -> list[tl.PaperIsotherm]:
        return [
            tl.PaperIsotherm(
                system["components"],
                row["T"],
                row["points"],
                (row["P_bar"][0] * 1e5, row["P_bar"][1] * 1e5),
            )
            for system in PRINTED["systems"]
            for row in system["isotherms"]
        ]

    def run(self, sheet: tl.Worksheet) -> None:
        trials = []
        for data in sheet.track(usable_isotherms(sheet), "Fitting f1 to f5"):
            with sheet.attempt(f"{data.system} at {data.label}"):
                trials.append(fit_objectives(data))
        write_tables(sheet, trials, PRINTED["table3"])
        _distributions(sheet, [trial for trial in trials if trial.is_complete])
        for number, (kind, system, T) in RESIDUAL_FIGURES.items():
            own = next(m for m in sheet.matches if (m.isotherm.system, m.isotherm.T) == (system, T))
            _residuals(sheet, number, own, [trial for trial in trials if trial.kind == kind])


def _distributions(sheet: tl.Worksheet, trials: Sequence[Trial]) -> None:
    """A mean hides how the deviations are spread, so show them all."""
    figure = sheet.figure("distributions", "The share of isotherms within each deviation")
    for kind in (NON_POLAR, POLAR):
        own = [trial for trial in trials if trial.kind == kind]
        for metric, label in (("aad_p", "dP / %"), ("delta_y", "dy")):
            if len(own) < 2:
                continue
            values = {f: sorted(t.fits[f].metrics[metric] for t in own) for f in OBJECTIVES}
            # Exact fits of three points would stretch the logarithmic axis over ten more decades.
            least, most = np.percentile(list(values.values()), [2, 100])
            span = (max(least, 1e-5 * most), most) if most > least else None
            panel = figure.panel(f"{kind} systems", label, "Share / %", log_x=True, x_range=span)
            for objective, deviations in values.items():
                shares = 100 * np.arange(1, len(own) + 1) / len(own)
                panel.plot(deviations, shares, "line", label=objective)


def _residuals(sheet: tl.Worksheet, number: str, match: Any, trials: Sequence[Trial]) -> None:
    """Figure 11 or 12, for the paper's isotherm or else for a typical one of its class."""
    if not trials:
        return
    own = [t for t in trials if match.data and set(content(t.data)) <= set(content(match.data))]
    note = ""
    if not own:
        alike = [t for t in trials if t.is_complete and t.is_asymmetric and len(t.data) >= 8]
        enough = alike or list(trials)
        enough.sort(key=lambda trial: np.nan_to_num(trial.fits["f3"].metrics["aad_p"], nan=np.inf))
        own = [enough[len(enough) // 2]]
        note = (
            f"The paper shows {match.isotherm.system} at {match.isotherm.T} K, which the data "
            f"lacks. This is a {own[0].kind} isotherm of median deviation."
        )
    data, order = own[0].data, np.argsort(own[0].data.x1)
    name = f"Like Figure {number}" if note else f"Figure {number}"
    title = f"{name}: measured less calculated, {data.system} at {data.label}"
    figure = sheet.figure(f"figure{number}", title, note=note)
    pressure = figure.panel("Pressure", "x1", "Residual / bar")
    vapor = figure.panel("Vapour", "x1", "Residual of y1")
    for objective, fit in own[0].fits.items():
        for panel, residuals in (
            (pressure, (data.P - fit.calculated.P) / 1e5),
            (vapor, data.y1 - fit.calculated.y1),
        ):
            panel.plot(data.x1[order], residuals[order], "points", label=objective)
            panel.plot(data.x1[order], residuals[order], "dotted", group=objective)


PAPER = Lopez2006()
