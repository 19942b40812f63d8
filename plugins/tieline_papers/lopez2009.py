"""López, Trejos and Cardona (2009): CO2 + n-alkanols by PR + Wong-Sandler + NRTL."""

from typing import Any

import numpy as np

import tieline as tl
from tieline_data.printed import printed_tables

PRINTED = printed_tables("lopez2009")
SPEC = "pr+ws+nrtl"
PARAMETERS = ("k12", "tau12", "tau21")
BAR = 1e5
WHERE: dict[str, Any] = {"solute": "CO2 +", "T": ("T/K", ".2f")}
VALUES: dict[str, Any] = {name: (name, ".4f") for name in PARAMETERS}

CO2 = tl.component("carbon dioxide", cas="124-38-9")
ROWS: dict[tl.PaperIsotherm, dict[str, Any]] = {
    tl.PaperIsotherm(
        [CO2, tl.component(name, cas=system["cas"])],
        row["T"],
        row["points"],
        (row["P_bar"][0] * BAR, row["P_bar"][1] * BAR),
    ): row | {"solute": name, "carbons": system["carbons"]}
    for name, system in PRINTED["systems"].items()
    for row in system["isotherms"]
}


class Lopez2009(tl.Paper):
    """39 isotherms, each with its own k12, tau12 and tau21, fitted with the objective f2."""

    name = "lopez2009"
    title = "CO2 + methanol to 1-decanol by PR + Wong-Sandler + NRTL"
    citation = PRINTED["citation"]

    def isotherms(self) -> list[tl.PaperIsotherm]:
        return list(ROWS)

    def model(self, isotherm: tl.PaperIsotherm, variant: str | None) -> tl.Model:
        return tl.Model(isotherm.components, SPEC, _parameters(ROWS[isotherm]))

    def run(self, sheet: tl.Worksheet) -> None:
        # Measurements may bring constants of their own, which the paper leaves open.
        models = {
            match.isotherm: tl.Model(
                (match.data or match.isotherm).components, SPEC, _parameters(ROWS[match.isotherm])
            )
            for match in sheet.matches
        }
        _diagrams(sheet, models)
        _trend(sheet)
        _deviations(sheet, models)


def _parameters(row: dict[str, Any]) -> dict[str, float]:
    return {name: row[name] for name in PARAMETERS} | {"alpha12": 0.3}


def _where(isotherm: tl.PaperIsotherm) -> dict[str, Any]:
    return {"solute": ROWS[isotherm]["solute"], "T": isotherm.T}


def _diagrams(sheet: tl.Worksheet, models: dict[tl.PaperIsotherm, tl.Model]) -> None:
    """The P-x-y diagram of every printed set, and whether it spans the measured pressures."""
    figure = sheet.figure(
        "diagrams",
        "Figures 1 to 5, and the other five alkanols: the printed parameters",
        note="Points are measurements, where they were given. Stars are critical points. A level "
        "line joins three phases, and above it lie two liquids.",
    )
    tops = {
        solute: 1.25 * max(row["P_bar"][1] for row in system["isotherms"]) * BAR
        for solute, system in PRINTED["systems"].items()
    }
    panels = {s: figure.panel(f"CO2 + {s}", y_range=(0, top / 1e6)) for s, top in tops.items()}
    rows = []
    for match in sheet.track(sheet.matches, "Tracing diagrams"):
        printed, label = ROWS[match.isotherm], f"{match.isotherm.T:.2f} K"
        with sheet.attempt(f"The diagram of {match.isotherm.system} at {label}"):
            diagram = tl.pxy(
                models[match.isotherm], match.isotherm.T, P_max=tops[printed["solute"]]
            )
            panels[printed["solute"]].diagram(diagram, label=label)
            if match.data:
                panels[printed["solute"]].measured(match.data, group=label)
            values = {name: printed[name] for name in PARAMETERS}
            rows.append(_where(match.isotherm) | values | _extent(diagram, *printed["P_bar"]))
    sheet.table(
        "diagrams",
        "Tables 1 and 2: the diagrams that the printed parameters give, pressures in bar",
        {
            **WHERE,
            **VALUES,
            "P_low": ("From", ".1f"),
            "P_high": ("To", ".1f"),
            "spans": "Spanned",
            "P_critical": ("Critical", ".1f"),
            "P_three_phase": ("Three phases", ".1f"),
        },
        rows,
        note="From and To are Table 1's. Spanned: the model has two phases at every pressure "
        "between them. At the three-phase pressure a second liquid appears. Critical is the "
        "highest critical point, looked for up to a quarter above the system's highest pressure.",
    )
    short = [f"{row['solute']} at {row['T']:.2f} K" for row in rows if not row["spans"]]
    sheet.note(
        f"{len(rows)} of the {len(models)} printed sets give a P-x-y diagram, and "
        f"{len(rows) - len(short)} of those have two phases over all of Table 1's pressure range."
        + (f" Those that do not: {', '.join(short)}." if short else "")
    )
    split = [row for row in rows if row["P_three_phase"] is not None]
    within = sum(row["P_three_phase"] <= row["P_high"] for row in split)
    sheet.note(
        f"{len(split)} sets predict a second liquid, {within} of them within the measured range. "
        "The paper does not mention one."
    )


def _extent(diagram: Any, low: float, high: float) -> dict[str, Any]:
    """How a diagram lies against a range of pressures in bar."""
    reached = low
    for start, end in sorted((b.P.min() / BAR, b.P.max() / BAR) for b in diagram.branches):
        if start <= reached * (1 + 1e-6):
            reached = max(reached, end)
    return {
        "P_low": low,
        "P_high": high,
        "spans": bool(reached >= high),
        "P_critical": max((point.P / BAR for point in diagram.critical_points), default=None),
        "P_three_phase": min((line.P / BAR for line in diagram.three_phase_lines), default=None),
    }


def _trend(sheet: tl.Worksheet) -> None:
    """The paper's conclusion that k12 lies between 0 and 1 and grows with the chain."""
    carbons, k12 = (np.array([row[key] for row in ROWS.values()]) for key in ("carbons", "k12"))
    groups = {name: k12[carbons == s["carbons"]] for name, s in PRINTED["systems"].items()}
    rows = [
        {"solute": name, "carbons": PRINTED["systems"][name]["carbons"], "isotherms": len(own)}
        | {"least": own.min(), "mean": own.mean(), "greatest": own.max()}
        for name, own in groups.items()
    ]
    sheet.table(
        "k12_trend",
        "The printed k12 against the chain length",
        {"solute": "CO2 +", "carbons": "Carbons", "isotherms": "Isotherms"}
        | {key: (key.capitalize(), ".3f") for key in ("least", "mean", "greatest")},
        rows,
    )
    slope, intercept = np.polyfit(carbons, k12, 1)
    panel = sheet.figure("k12_trend", "The printed k12 against the chain length").panel(
        "", "Carbon atoms of the alkanol", "k12"
    )
    panel.plot(carbons, k12, "points", label="Table 2")
    ends = np.array([carbons.min(), carbons.max()])
    panel.plot(ends, intercept + slope * ends, "dashed", label="least-squares line")
    rises = np.diff([row["mean"] for row in rows]) > 0
    sheet.note(
        f"The printed k12 lies between {k12.min():.2f} and {k12.max():.2f}, and grows by "
        f"{slope:.3f} a carbon atom (r = {np.corrcoef(carbons, k12)[0, 1]:.2f}). Its mean rises in "
        f"{rises.sum()} of the {len(rises)} steps from one alkanol to the next."
    )


def _deviations(sheet: tl.Worksheet, models: dict[tl.PaperIsotherm, tl.Model]) -> None:
    """Table 2's deviations at the printed parameters, then after a fit that starts there."""
    as_printed: list[dict[str, Any]] = []
    refits: dict[str, list[dict[str, Any]]] = {"f2": [], "f3": []}
    for match, data in sheet.track([(m, m.data) for m in sheet.matches if m.data], "Refitting"):
        printed, model = ROWS[match.isotherm], models[match.isotherm]
        what, has_liquid = f"{match.isotherm.system} at {data.label}", ~np.isnan(data.x1)
        with sheet.attempt(what):
            if not has_liquid.any():
                raise tl.InputError("The paper compares bubble points, and these are dew points.")
            data = data[has_liquid]
            where = _where(match.isotherm) | {"same": match.is_same, "points": len(data)}
            as_printed.append(where | _compared(printed, tl.fit(model, data, vary=[])))
            for objective, rows in refits.items():
                with sheet.attempt(f"The {objective} refit of {what}"):
                    result = _refit(model, data, objective)
                    pairs = {name: (printed[name], result.parameters[name]) for name in PARAMETERS}
                    rows.append(where | pairs | _compared(printed, result))
    about = {**WHERE, "same": "Same points", "points": "Points", "failed_points": "Failed"}
    deviations = {"dP": ("dP/%", ".2f"), "dy": ("dy", ".4f")}
    note = (
        "dP is Eq. 13 and dy Eq. 14, over the points that have a bubble point; Failed counts the "
        "others. Dew points are not used. Same points: the count and the pressure range are "
        "Table 1's."
    )
    title = "Table 2: deviations at the printed parameters"
    sheet.table("table2", title, about | deviations, as_printed, note=note)
    for objective, rows in refits.items():
        whose = "the paper's objective" if objective == "f2" else "the pressure alone"
        title = f"Table 2 after a refit from the printed values with {objective}, {whose}"
        sheet.table(f"refit_{objective}", title, about | VALUES | deviations, rows)
    stages = {"at the printed parameters": as_printed}
    stages |= {f"after a refit with {objective}": rows for objective, rows in refits.items()}
    for stage, rows in stages.items():
        same = [row["dP"] for row in rows if row["same"] and not row["failed_points"]]
        if same:
            printed_mean, mean = np.mean(same, axis=0)
            sheet.note(
                f"On {len(same)} isotherms with the paper's count and range of points, the mean dP "
                f"{stage} is {mean:.2f}%, against {printed_mean:.2f}% printed."
            )
    estimates = {
        f"{name} of {component}": None
        for model in models.values()
        for component, constants in zip(model.components, model.constants, strict=True)
        for name, constant in constants.items()
        if constant.estimate
    }
    sheet.note(
        "The paper prints no critical constants. These results use the databases' values, unless "
        "the measurements came with their own."
        + (f" These are estimates: {', '.join(estimates)}." if estimates else "")
    )


def _refit(model: tl.Model, data: tl.Dataset, objective: str) -> tl.FitResult:
    if len(data) <= len(PARAMETERS):
        raise tl.InputError("Three parameters need more than three points.")
    return tl.fit(model, data, objective, vary=list(PARAMETERS), starts=1)


def _compared(printed: dict[str, Any], result: tl.FitResult) -> dict[str, Any]:
    return {
        "failed_points": result.failed_points,
        "dP": (printed["dP"], result.metrics["aad_p"]),
        "dy": (printed["dy"], result.metrics["delta_y"]),
    }


PAPER = Lopez2009()
