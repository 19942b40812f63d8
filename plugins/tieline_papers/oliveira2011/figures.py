"""The figures of Oliveira et al. (2011): diagrams, trends of k12, and the critical region."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

import tieline as tl
from tieline_papers.oliveira2011.pure_co2 import STYLES
from tieline_papers.oliveira2011.systems import (
    CO2,
    SPEC,
    SYSTEMS,
    TOGETHER,
    System,
    with_critical_constants,
)
from tieline_papers.oliveira2011.trials import Measured, Trial, judged, refitted

_HEADROOM = 1.5
_CRITICAL_LIMIT = 100e6


def diagrams(sheet: tl.Worksheet, trials: Sequence[Trial]) -> None:
    """Figures 2 to 4 and 8, and their like for the other families."""
    figure = sheet.figure(
        "diagrams",
        "Figures 2 to 4 and 8, and the alcohols and esters: one refitted k12 for all temperatures",
        note="Lines: CO2 as 4C (full), 2B (dashed) and inert (dotted). Stars are critical points, "
        "and a level line joins three phases.",
    )
    shown = [t for t in trials if t.mode == TOGETHER and t.variant in STYLES]
    for system in sheet.track(list(dict.fromkeys(t.system for t in shown)), "Tracing diagrams"):
        own = [trial for trial in shown if trial.system == system]
        top = _HEADROOM * max(float(trial.refit.data.P.max()) for trial in own)
        panel = figure.panel(f"CO2 + {own[0].row()['solute']}", y_range=(0, top / 1e6))
        for T, data in {trial.T: trial.refit.data for trial in own}.items():
            panel.measured(data, label=f"{T:.2f} K")
        for trial in own:
            with sheet.attempt(f"The diagram of {system.solute} at {trial.T} K ({trial.variant})"):
                diagram = tl.pxy(trial.refit.model, trial.T, P_max=top)
                panel.diagram(diagram, STYLES[trial.variant], group=f"{trial.T:.2f} K")


def trends(sheet: tl.Worksheet, trials: Sequence[Trial]) -> None:
    """Figures 5 and 6: k12 against the carbon number."""
    refits = {(t.system, t.variant): t.row()["k12"][1] for t in trials if t.mode == TOGETHER}
    figure = sheet.figure(
        "k12_trend",
        "Figures 5 and 6: k12 for all temperatures, against the carbon number",
        note="Lines join the printed values, and points are refits. The paper draws the alkanes' "
        "values with inert CO2, but does not print them.",
    )
    rows = []
    for family in ("alkane", "alcohol"):
        panel = figure.panel(f"CO2 + n-{family}s", "Carbon atoms", "k12")
        members = [system for system in SYSTEMS if system.family == family]
        carbons = np.array([system.carbons for system in members])
        table = [{"solute": s.solute.name, "carbons": s.carbons} for s in members]
        for variant, style in STYLES.items():
            printed = [s.printed(variant, TOGETHER, s.temperatures[0]).get("k12") for s in members]
            computed = [refits.get((system, variant)) for system in members]
            if any(printed):
                panel.plot(carbons, np.array(printed, float), style, label=variant)
            if any(computed):
                label = "" if any(printed) else variant
                panel.plot(carbons, np.array(computed, float), "points", label=label, group=variant)
            for row, pair in zip(table, zip(printed, computed, strict=True), strict=True):
                row[variant] = pair
            if variant == "4C":
                _trend_note(sheet, family, carbons, np.array(printed, float))
        rows += table
    columns = {"solute": "CO2 +", "carbons": "Carbons"} | {v: (v, ".4f") for v in STYLES}
    sheet.table(
        "k12_trend", "Figures 5 and 6: k12 for all temperatures", columns, rows, detail=True
    )


def _trend_note(sheet: tl.Worksheet, family: str, carbons: tl.Real, k12: tl.Real) -> None:
    if family == "alkane":  # the paper: constant up to eicosane, and then linear
        light, chosen = k12[carbons < 20], carbons >= 20
        start = f"is {light.mean():.3f} ± {light.std(ddof=1):.3f} below eicosane, and from there"
    else:
        chosen, start = carbons > 0, "scatters more, and"
    slope = np.polyfit(carbons[chosen], k12[chosen], 1)[0]
    sheet.note(
        f"With 4C CO2, the printed k12 of the {family}s {start} changes by {slope:.4f} a carbon "
        f"atom (r = {np.corrcoef(carbons[chosen], k12[chosen])[0, 1]:.2f})."
    )


def critical_region(sheet: tl.Worksheet, measured: Mapping[System, Measured]) -> None:
    """Figure 7: critical constants in place of the regressed parameters."""
    esters = [system for system in SYSTEMS if system.family == "ester"]
    _critical_points(
        sheet, [CO2, *(s.solute for s in esters if s.solute.name.startswith("methyl"))]
    )
    figure = sheet.figure(
        "figure7",
        "Figure 7: critical constants in place of regressed parameters",
        note="Critical constants for CO2 (full lines), for both (dashed), or for neither (dotted).",
    )
    rows = []
    for system in (system for system in esters if system in measured):
        own = measured[system]
        top = 2 * max(float(data.P.max()) for data in own.values())
        panel = figure.panel(f"CO2 + {system.solute}", y_range=(0, top / 1e6))
        for T, data in own.items():
            panel.measured(data, label=f"{T:.2f} K")
        gas, ester = next(iter(own.values())).components
        choices: dict[str, tuple[Any, list[tl.Component]]] = {
            "neither": ("dotted", [CO2, ester]),
            "CO2": ("line", [with_critical_constants(gas), ester]),
            "both": ("dashed", [with_critical_constants(gas), with_critical_constants(ester)]),
        }
        for name, (style, components) in choices.items():
            with sheet.attempt(f"{system.solute} with critical constants for {name}"):
                model = refitted(tl.Model(components, SPEC), list(own.values()), ["k12"])
                mark = "*" * any(c.estimate for c in model.constants[1].values())
                for T, data in own.items():
                    result, diagram = judged(model, data), tl.pxy(model, T, P_max=_CRITICAL_LIMIT)
                    panel.diagram(diagram, style, group=f"{T:.2f} K")
                    critical = min(
                        (point.P / 1e6 for point in diagram.critical_points), default=None
                    )
                    rows.append(
                        {"solute": f"{system.solute}{mark}", "T": T, "constants": name}
                        | {"k12": model.parameters["k12"], "missing": result.missing_tie_lines}
                        | {key: result.metrics[key] for key in ("aad_x", "aad_y")}
                        | {"P_critical": critical, "P_measured": data.P.max() / 1e6}
                    )
    sheet.table(
        "figure7",
        "Figure 7: the esters with critical constants, CO2 inert, one k12 for all temperatures",
        {
            "solute": "CO2 +",
            "T": ("T/K", ".2f"),
            "constants": "Constants for",
            "k12": ("k12", ".4f"),
            "missing": "Failed",
            "aad_x": ("x/%", ".1f"),
            "aad_y": ("y/%", ".2f"),
            "P_critical": ("Critical/MPa", ".2f"),
            "P_measured": ("Top point/MPa", ".2f"),
        },
        sorted(rows, key=lambda row: (str(row["solute"]).rstrip("*"), row["T"])),
        note="The paper draws this for three methyl esters, and prints no values. Critical: the "
        f"lowest critical pressure, if below {_CRITICAL_LIMIT / 1e6:.0f} MPa. *: estimated set.",
    )


def _critical_points(sheet: tl.Worksheet, compounds: Sequence[tl.Component]) -> None:
    rows = []
    for compound in compounds:
        regressed = tl.Model(compound, SPEC)
        mark = "*" * any(constant.estimate for constant in regressed.constants[0].values())
        row: dict[str, object] = {"compound": compound.name + mark}
        for key, model in (
            ("", regressed),
            ("_srk", tl.Model(with_critical_constants(compound), SPEC)),
        ):
            point = tl.critical_point(model, [1.0])
            row |= {f"Tc{key}": point.T, f"Pc{key}": point.P / 1e6}
        rows.append(row)
    sheet.table(
        "critical_points",
        "Behind Figure 7: the critical points that the regressed sets give",
        {
            "compound": "Compound",
            "Tc": ("Tc/K", ".1f"),
            "Tc_srk": ("Tc/K, from constants", ".1f"),
            "Pc": ("Pc/MPa", ".2f"),
            "Pc_srk": ("Pc/MPa, from constants", ".2f"),
        },
        rows,
        note="A set fitted to liquid densities overshoots the critical point. *: estimated set.",
    )
