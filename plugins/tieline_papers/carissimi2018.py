"""Carissimi et al. (2018): CO2 with 2-pentanol, butyric acid and two butyrates."""

from typing import Any

import numpy as np
from chemicals.acentric import LK_omega

import tieline as tl
from tieline_data.printed import printed_tables

PRINTED = printed_tables("carissimi2018")
SOLUTES = tuple(dict.fromkeys(row["solute"] for row in PRINTED["isotherms"]))
EQUATIONS = {"density": "Eq. 1", "density-pressure": "Eq. 2"}
FIGURES = {"pr": "5", "srk": "6"}
P_MAX = 20e6  # well above every critical point of these mixtures
WHERE: dict[str, Any] = {"solute": "CO2 +", "T": ("T/K", ".2f")}


class Carissimi2018(tl.Paper):
    """Density-based correlations, and two cubic equations with k12 and l12."""

    name = "carissimi2018"
    title = "CO2 + 2-pentanol, butyric acid, vinyl butyrate and 2-pentyl butyrate"
    citation = tl.load_datasets("carissimi2018")[0].citation
    variants = ("pr", "srk")

    def datasets(self) -> list[tl.Dataset]:
        by_solute = {data.components[1].name: data for data in tl.load_datasets(self.name)}
        return [by_solute[solute] for solute in SOLUTES]

    def isotherms(self) -> list[tl.PaperIsotherm]:
        return [
            tl.PaperIsotherm(data.components, float(data.T[0]), len(data))
            for system in self.datasets()
            for data in system.isotherms()
        ]

    def model(self, isotherm: tl.PaperIsotherm, variant: str | None) -> tl.Model:
        printed = _printed(isotherm)[str(variant)]
        values = {name: printed[name] for name in ("k12", "l12")}
        return tl.Model(isotherm.components, str(variant), values)

    def run(self, sheet: tl.Worksheet) -> None:
        measured = {match.isotherm: match.data for match in sheet.matches if match.data}
        fits = {
            equation: {where: tl.correlate(data, equation) for where, data in measured.items()}
            for equation in EQUATIONS
        }
        _table_6(sheet, fits)
        _solubilities(sheet, fits["density-pressure"])
        _constants(sheet)
        self._equations_of_state(sheet, measured)
        _figure_7(sheet, fits["density-pressure"])

    def _equations_of_state(
        self, sheet: tl.Worksheet, measured: dict[tl.PaperIsotherm, tl.Dataset]
    ) -> None:
        parameters, deviations, split = [], [], []
        for spec in self.variants:
            figure = sheet.figure(
                f"figure{FIGURES[spec]}",
                f"Figure {FIGURES[spec]}: {spec.upper()} with the quadratic rule",
                note="Solid: the printed parameters. Dashed: refitted. Stars: critical points.",
            )
            panels = {solute: figure.panel(f"CO2 + {solute}") for solute in SOLUTES}
            for isotherm, data in sheet.track(list(measured.items()), f"Fitting {spec}"):
                printed, where = _printed(isotherm)[spec], _where(isotherm) | {"model": spec}
                with sheet.attempt(f"{isotherm.system} at {data.label} with {spec}"):
                    model = self.model(isotherm, spec)
                    as_printed = tl.fit(model, data, "rmsd", vary=[])
                    refit = tl.fit(model, data, "rmsd", vary=["k12", "l12"], starts="global")
                    pairs = {k: (printed[k], value) for k, value in refit.parameters.items()}
                    parameters.append(where | pairs)
                    deviations.append(where | _deviations(printed["rmsd"], as_printed, refit))

                    diagram, refitted = (
                        tl.pxy(own, isotherm.T, P_max=P_MAX) for own in (model, refit.model)
                    )
                    panel = panels[where["solute"]]
                    panel.measured(data, label=data.label)
                    panel.diagram(diagram, group=data.label)
                    panel.diagram(refitted, "dashed", group=data.label)
                    if diagram.three_phase_lines:
                        split.append(f"{where['solute']} at {data.label} with {spec}")
        sheet.table(
            "table8",
            "Table 8: interaction parameters, as printed and refitted",
            {"model": "Model", **WHERE, "k12": ("k12", ".4f"), "l12": ("l12", ".4f")},
            parameters,
        )
        sheet.table(
            "table9",
            "Table 9: RMSD of the pressure (Eq. 17), in percent",
            {
                "model": "Model",
                **WHERE,
                "points": "Points",
                "rmsd": ("RMSD", ".2f"),
                "failed_points": "Failed",
                "rmsd_refit": ("Refitted", ".2f"),
                "failed_points_refit": "Failed",
            },
            deviations,
            note="The pair is at the printed parameters. A failed point has no bubble point.",
        )
        _judge_deviations(sheet, deviations)
        sheet.note(
            f"The paper finds no three-phase region. Of the {len(deviations)} printed parameter "
            f"sets, {len(split) or 'none'} give one below {P_MAX / 1e6:g} MPa"
            + (f": {'; '.join(split)}." if split else ".")
        )


def _printed(isotherm: tl.PaperIsotherm) -> dict[str, Any]:
    where = _where(isotherm).items()
    return next(dict(row) for row in PRINTED["isotherms"] if where <= row.items())


def _where(isotherm: tl.PaperIsotherm) -> dict[str, Any]:
    return {"solute": isotherm.components[1].name, "T": isotherm.T}


def _deviations(printed: float, as_printed: tl.FitResult, refit: tl.FitResult) -> dict[str, Any]:
    return {
        "points": len(refit.data),
        "rmsd": (printed, as_printed.metrics["rmsd_p"]),
        "failed_points": as_printed.failed_points,
        "rmsd_refit": refit.metrics["rmsd_p"],
        "failed_points_refit": refit.failed_points,
    }


def _judge_deviations(sheet: tl.Worksheet, rows: list[dict[str, Any]]) -> None:
    if not rows:
        return
    printed, recomputed = np.array([row["rmsd"] for row in rows]).T
    refit = np.array([row["rmsd_refit"] for row in rows])
    unbeaten = [
        f"{row['model']}, {row['solute']}, {row['T']} K: {row['rmsd'][0]}% printed, "
        f"{row['rmsd_refit']:.2f}% refitted"
        for row in rows
        if row["failed_points_refit"] or not row["rmsd_refit"] < row["rmsd"][0]
    ]
    sheet.note(
        f"Table 9 does not follow from Table 8: the printed parameters give a mean RMSD of "
        f"{recomputed.mean():.2f}% against {printed.mean():.2f}% printed, and single values differ "
        f"by up to {abs(recomputed - printed).max():.2f} percentage points."
    )
    sheet.note(
        f"Table 8 is not at the least RMSD: a refit gives a mean of {refit.mean():.2f}%, and beats "
        f"{len(rows) - len(unbeaten)} of the {len(rows)} printed values."
        + (f" Not beaten: {'; '.join(unbeaten)}." if unbeaten else "")
    )


def _table_6(sheet: tl.Worksheet, fits: dict[str, dict[tl.PaperIsotherm, tl.Correlation]]) -> None:
    gaps = []
    for equation, title in EQUATIONS.items():
        rows = []
        for isotherm, fit in fits[equation].items():
            printed, computed = _printed(isotherm)[equation], {"r_squared": fit.r_squared}
            computed |= fit.parameters
            rows.append(_where(isotherm) | {key: (printed[key], computed[key]) for key in printed})
            gaps += [abs(value / printed[key] - 1) for key, value in fit.parameters.items()]
        sheet.table(
            f"table6_{title.lower().replace('. ', '')}",
            f"Table 6, {title}: {fit.formula}",
            {**WHERE, "A": ("A", ".4f"), "B": ("B", ".4f"), "r_squared": ("R2", ".4f")},
            rows,
            note="rho is the density of pure CO2 in kg/m3, from CoolProp, and p is in MPa.",
        )
    sheet.table(
        "table6_densities",
        "Table 6: the density of CO2, in kg/m3",
        {**WHERE, "lowest": ("Lowest", ".1f"), "highest": ("Highest", ".1f")},
        [
            _where(isotherm)
            | {
                "lowest": (_printed(isotherm)["density_range"][0], fit.density.min()),
                "highest": (_printed(isotherm)["density_range"][1], fit.density.max()),
            }
            for isotherm, fit in fits["density"].items()
        ],
    )
    sheet.note(f"Table 6's {len(gaps)} slopes and intercepts agree within {100 * max(gaps):.2f}%.")


def _figure_7(sheet: tl.Worksheet, fits: dict[tl.PaperIsotherm, tl.Correlation]) -> None:
    figure = sheet.figure("figure7", "Figure 7: the correlation of Eq. 2")
    for T in sorted({isotherm.T for isotherm in fits}):
        panel = figure.panel(f"{T} K", "ln(rho) / p", "ln x1")
        for isotherm, fit in fits.items():
            if isotherm.T == T:
                solute, order = isotherm.components[1].name, np.argsort(fit.abscissa)
                panel.plot(fit.abscissa, fit.ordinate, "points", label=solute)
                panel.plot(fit.abscissa[order], fit.fitted[order], "line", group=solute)


def _solubilities(sheet: tl.Worksheet, fits: dict[tl.PaperIsotherm, tl.Correlation]) -> None:
    """The paper's order of solubility, at a pressure that all four systems were measured at."""
    rows, least = [], []
    for T in sorted({isotherm.T for isotherm in fits}):
        here = {i.components[1].name: fit for i, fit in fits.items() if i.T == T}
        pressures = [fit.data.P for fit in here.values()]
        P = (max(own.min() for own in pressures) + min(own.max() for own in pressures)) / 2
        x1 = {solute: fit.predict(T, P) for solute, fit in here.items()}
        rows.append({"T": T, "P": P / 1e6} | x1)
        least.append(min(x1, key=x1.__getitem__))
    sheet.table(
        "solubility",
        "The mole fraction of CO2 in each liquid at one pressure, by Eq. 2",
        {"T": ("T/K", ".2f"), "P": ("P/MPa", ".2f")} | {name: (name, ".3f") for name in SOLUTES},
        rows,
    )
    sheet.note(
        "The paper finds CO2 most soluble in 2-pentanol. At equal pressure its own data makes CO2 "
        f"least soluble in 2-pentanol, at {least.count('2-pentanol')} of {len(rows)} temperatures."
    )


def _constants(sheet: tl.Worksheet) -> None:
    """Table 7, each constant by the method that the paper names for it."""
    rows, gaps = [], []
    for entry in PRINTED["estimates"]:
        name, printed = entry["compound"], entry["printed"]
        boiling = tl.component(name, cas=entry["cas"]).constant("Tb")
        Tb = None if boiling is None or boiling.estimate else float(boiling.value)
        if "groups" in entry:
            estimate = tl.estimate_component(name, groups=entry["groups"], Tb=Tb)
            computed = {key: float(getattr(estimate, key)) for key in ("Tc", "Pc", "omega")}
            computed["Pc"] /= 1e6
            source, Tb = "Joback" if Tb is None else "measured", float(estimate.Tb)
        elif Tb is not None:
            computed = {"omega": LK_omega(Tb, printed["Tc"], printed["Pc"] * 1e6)}
            source = "measured"
        else:
            source, computed = "unknown", {}
        pairs = {key: (value, computed.get(key)) for key, value in printed.items()}
        rows.append({"compound": name, "Tb": Tb, "Tb_source": source} | pairs)
        gaps += [(f"{k} of {name}", 100 * (v / printed[k] - 1)) for k, v in computed.items()]
    sheet.table(
        "table7",
        "Table 7: estimated constants",
        {
            "compound": "Compound",
            "Tb": ("Tb/K", ".1f"),
            "Tb_source": "Tb is",
            "Tc": ("Tc/K", ".1f"),
            "Pc": ("Pc/MPa", ".2f"),
            "omega": ("omega", ".3f"),
        },
        rows,
        note="Tc and Pc by Joback, omega by Lee and Kesler. Where the paper has Tc and Pc from the "
        "literature, omega is estimated from those. The paper does not print its boiling points.",
    )
    others = [f"{what} by {gap:+.1f}%" for what, gap in gaps if abs(gap) > 1]
    sheet.note(
        f"Of Table 7's {len(gaps)} estimates, {len(gaps) - len(others)} agree within 1%."
        + (f" The others differ: {', '.join(others)}." if others else "")
    )


PAPER = Carissimi2018()
