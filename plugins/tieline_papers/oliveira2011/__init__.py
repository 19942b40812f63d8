"""Oliveira, Queimada, Kontogeorgis and Coutinho (2011): CPA for CO2 mixtures."""

from collections.abc import Sequence
from typing import Any

import numpy as np

import tieline as tl
from tieline_papers.oliveira2011 import figures, pure_co2
from tieline_papers.oliveira2011.systems import APART, PRINTED, SCHEMES, SYSTEMS, TOGETHER, System
from tieline_papers.oliveira2011.trials import Trial, density_deviations, trials

WORSE = 2.0
"""A refit that deviates by this many percentage points more than the paper's is pointed out."""

OWNERS = {isotherm: system for system in SYSTEMS for isotherm in system.isotherms}
COLUMNS: dict[str, Any] = {
    "solute": "CO2 +",
    "T": ("T/K", ".2f"),
    "variant": "CO2",
    "mode": "k12 for",
    "points": "Points",
    "missing": "Failed",
    "k12": ("k12", ".4f"),
    "beta_cross12": ("beta12", ".4f"),
    "aad_x": ("x/%", ".1f"),
    "aad_x_printed": ("x/% as printed", ".1f"),
    "missing_printed": "Failed as printed",
    "aad_y": ("y/%", ".2f"),
}
TABLES = {
    "table3": ("Table 3: alkanes", "alkane", tuple(SCHEMES)),
    "table4": ("Table 4: alcohols, with 4C CO2", "alcohol", ("4C",)),
    "table5": ("Table 5: alcohols, with 2B CO2", "alcohol", ("2B",)),
    "table6": ("Table 6: alcohols, with inert CO2", "alcohol", ("inert",)),
    "solvation": ("The supplement's case: alcohols, with solvating CO2", "alcohol", ("solvating",)),
    "table8": ("Table 8: esters", "ester", tuple(SCHEMES)),
    "table9": ("Table 9: acids", "acid", tuple(SCHEMES)),
}


class Oliveira2011(tl.Paper):
    """CO2 as an inert, a solvating and a self-associating molecule, with 39 compounds."""

    name = "oliveira2011"
    title = "CO2 + alkanes, alcohols, esters and acids by CPA"
    citation = PRINTED["citation"]
    doi = PRINTED["doi"]
    variants = ("inert", "2B", "4C", "inert per isotherm", "2B per isotherm", "4C per isotherm")

    def isotherms(self) -> list[tl.PaperIsotherm]:
        return list(OWNERS)

    def model(self, isotherm: tl.PaperIsotherm, variant: str | None) -> tl.Model:
        system = OWNERS[isotherm]
        printed = {
            name: system.printed(name.split()[0], APART if " " in name else TOGETHER, isotherm.T)
            for name in self.variants
        }
        if variant is None or not printed[variant]:
            others = ", ".join(name for name, values in printed.items() if values)
            raise tl.InputError(
                f"{self.name} prints no parameters of {isotherm.system}"
                + (f" for {variant!r}, only for: {others}." if others else ".")
            )
        return system.model(variant.split()[0], printed[variant])

    def run(self, sheet: tl.Worksheet) -> None:
        pure_co2.table2(sheet)
        pure_co2.figure1(sheet)
        measured: dict[System, dict[float, tl.Dataset]] = {}
        for match in sheet.matches:
            # Eq. 11 is on the liquid, so a dew point has no part in it.
            if match.data and (has_liquid := ~np.isnan(match.data.x1)).any():
                own = measured.setdefault(OWNERS[match.isotherm], {})
                own[match.isotherm.T] = match.data[has_liquid]
        found: list[Trial] = []
        jobs = [(system, variant) for system in measured for variant in system.variants]
        for system, variant in sheet.track(jobs, "Refitting"):
            with sheet.attempt(f"{system.solute} with {variant} CO2"):
                found += trials(system, variant, measured[system])
        _tables(sheet, found)
        _densities(sheet, found)
        _summary(sheet, found)
        figures.diagrams(sheet, found)
        figures.trends(sheet, found)
        figures.critical_region(sheet, measured)


def _tables(sheet: tl.Worksheet, found: Sequence[Trial]) -> None:
    """Each table of the paper, and apart from it the fits of that kind that it does not print."""
    note = (
        "x and y: mean absolute deviations of the CO2 fraction at the measured T and P, after a "
        "refit to the liquid (Eq. 11). Failed: points that the model has no tie line for, which "
        "they leave out. As printed: with the paper's k12. *: the compound's set is an estimate."
    )
    for key, (title, family, variants) in TABLES.items():
        own = [t for t in found if t.system.family == family and t.variant in variants]
        printed = [trial for trial in own if trial.printed or key == "solvation"]
        others = [trial for trial in own if not (trial.printed or key == "solvation")]
        for name, caption, chosen in [
            (key, title, printed),
            (f"{key}_more", f"Beyond {title}, with fits that the paper does not print", others),
        ]:
            rows = _telling([trial.row() for trial in chosen], several=len(variants) > 1)
            columns = {k: about for k, about in COLUMNS.items() if rows and k in rows[0]}
            sheet.table(name, caption, columns, rows, note=note, detail=chosen is others)


def _telling(rows: list[dict[str, Any]], *, several: bool) -> list[dict[str, Any]]:
    """The rows without the columns, or the paper's halves of them, that would say nothing."""
    kept: list[dict[str, Any]] = [{} for _ in rows]
    for key in COLUMNS:
        cells = [row[key] for row in rows]
        if all(isinstance(cell, tuple) and cell[0] is None for cell in cells):
            cells = [cell[1] for cell in cells]
        if any(cells) or key == "missing":
            for row, cell in zip(kept, cells, strict=True):
                row[key] = cell
    return [{k: v for k, v in row.items() if several or k != "variant"} for row in kept]


def _densities(sheet: tl.Worksheet, found: Sequence[Trial]) -> None:
    columns = {key: COLUMNS[key] for key in ("solute", "T", "variant", "points", "missing")}
    rows = []
    for trial in found:
        is_alone = trial.mode == APART or len(trial.system.temperatures) == 1
        if is_alone and (deviations := density_deviations(trial.refit)):
            pairs = {key: (trial.printed.get(key), value) for key, value in deviations.items()}
            rows.append({key: trial.row()[key] for key in columns} | pairs)
    sheet.table(
        "table7",
        "Table 7: phase densities, with a refitted k12 for each temperature",
        columns | {"aad_rho_vapor": ("Vapour/%", ".1f"), "aad_rho_liquid": ("Liquid/%", ".1f")},
        rows,
    )
    if found and not rows:
        sheet.note("Table 7 is not checked: none of the measurements has phase densities.")


def _summary(sheet: tl.Worksheet, found: Sequence[Trial]) -> None:
    groups: dict[tuple[str, str, str], list[Trial]] = {}
    for trial in found:
        groups.setdefault((trial.system.family, trial.variant, trial.mode), []).append(trial)
    rows = []
    for (family, variant, _), group in groups.items():
        published = [trial.printed.get("aad_x", np.nan) for trial in group]
        computed = [trial.refit.metrics["aad_x"] for trial in group]
        rows.append(
            {"family": f"{family}s", "variant": variant, "mode": group[0].row()["mode"]}
            | {"isotherms": len(group), "missing": sum(t.refit.missing_tie_lines for t in group)}
            | {"aad_x": (np.mean(published), np.mean(computed))}
        )
    sheet.table(
        "summary",
        "The mean deviation in x over the isotherms that have data",
        {"family": "CO2 +", "variant": "CO2", "mode": "k12 for", "isotherms": "Isotherms"}
        | {"missing": "Failed points", "aad_x": ("x/%", ".1f")},
        rows,
    )
    if not (compared := [trial for trial in found if trial.printed]):
        return
    worse = [
        f"{t.system.solute} at {t.T:.2f} K ({t.variant}, {t.row()['mode']}: "
        f"{t.refit.metrics['aad_x']:.1f} against {t.printed['aad_x']:.1f})"
        for t in compared
        if not t.refit.metrics["aad_x"] <= t.printed["aad_x"] + WORSE
    ]
    sheet.note(
        f"Of {len(compared)} printed deviations in x, {len(compared) - len(worse)} are met within "
        f"{WORSE:g} points or bettered by a refit."
        + (f" The others: {'; '.join(worse)}." if worse else "")
    )
    sheet.note(
        "The paper prints the pure parameters of CO2 only. The other compounds' are the bank's, "
        "so a printed k12 may not be the best for them. A k12 for all temperatures is refitted "
        "to the isotherms that have data, which may be fewer than the paper's."
    )


PAPER = Oliveira2011()
