"""Density-based correlations, drawn in the coordinates that make them straight lines."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from tieline.common.errors import InputError
from tieline.datasets.grouping import T_TOLERANCE, clusters
from tieline.regression.density_correlations.solubility import (
    CHRASTIL,
    DENSITY_PRESSURE,
    Correlation,
)
from tieline.reports.plots.paper_figures import draw_figure
from tieline.studies.reproducing.reproduction import Figure
from tieline.studies.reproducing.worksheet import FigureDraft

MAX_PANELS = 36


def plot_correlations(fits: Sequence[Correlation]) -> Any:
    """A matplotlib figure, with a panel for each mixture and equation and a colour an isotherm."""
    panels: dict[tuple[str, str], list[Correlation]] = {}
    for fit in fits:
        panels.setdefault((fit.data.system, fit.equation), []).append(fit)
    if len(panels) > MAX_PANELS:
        raise InputError(f"{len(panels)} panels are too many to draw. Choose a mixture with -c.")
    figure = FigureDraft("", "", "")
    for (system, equation), own in panels.items():
        x_label = "ln(rho) / p" if equation == DENSITY_PRESSURE else "ln(rho)"
        panel = figure.panel(system, x_label, "ln c" if equation == CHRASTIL else "ln x")
        for number, fit in enumerate(own):
            for points in clusters(fit.data.T, T_TOLERANCE):
                order, label = points[np.argsort(fit.abscissa[points])], fit.data[points].label
                group = f"{number} {label}"
                panel.plot(
                    fit.abscissa[order], fit.ordinate[order], "points", label=label, group=group
                )
                panel.plot(fit.abscissa[order], fit.fitted[order], "line", group=group)
    return draw_figure(Figure("", "", tuple(draft.panel for draft in figure.panels)))
