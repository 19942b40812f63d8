"""Pure carbon dioxide in Oliveira et al. (2011): Table 2 and Figure 1."""

from typing import Any

import numpy as np

import tieline as tl
from tieline_papers.oliveira2011.systems import CO2, PRINTED, SCHEMES, SPEC

STYLES: dict[str, Any] = {"inert": "dotted", "2B": "dashed", "4C": "line"}
VIRIAL_TEMPERATURES = (220.0, 250.0, 300.0, 400.0, 600.0, 1000.0)
CM3 = 1e-6


def table2(sheet: tl.Worksheet) -> None:
    """The three sets: as printed, and with the digits that the bank restores."""
    data, rows = tl.pure_data(CO2, "coolprop"), []
    for variant, printed in PRINTED["table2"].items():
        banked = tl.fit_pure(CO2.with_values(scheme=SCHEMES[variant]), SPEC, data, vary=[])
        own = {key: value for key, value in printed.items() if not key.startswith("aad")}
        literal = tl.fit_pure(banked.component.with_values(**own), SPEC, data, vary=[])
        rows.append(
            {"variant": variant, "a0": (printed["a0"], banked.component.a0)}
            | {"aad_p_literal": literal.metrics["aad_p"]}
            | {key: (printed[key], value) for key, value in banked.metrics.items()}
        )
    lower, upper = data.T_range
    sheet.table(
        "table2",
        "Table 2: pure carbon dioxide, mean absolute deviations in percent",
        {
            "variant": "CO2",
            "a0": ("a0", ".4f"),
            "aad_p_literal": ("P at printed digits", ".2f"),
            "aad_p": ("P", ".2f"),
            "aad_rho": ("Liquid density", ".2f"),
        },
        rows,
        note=f"Against {data.source}, {lower:.1f} to {upper:.1f} K; the paper used DIPPR's "
        "correlations. Table 2 rounds a0 too far. For 2B and 4C it is regressed within its "
        "rounding, and the inert set is the one that Kontogeorgis and Folas (2010) print in full.",
    )


def figure1(sheet: tl.Worksheet) -> None:
    """The second virial coefficient, which does not tell the sets apart."""
    from CoolProp.CoolProp import PropsSI

    def reference(T: tl.Real) -> tl.Real:
        return (
            np.array([PropsSI("Bvirial", "T", t, "Dmolar", 1e-6, "CO2") for t in np.ravel(T)]) / CM3
        )

    panel = sheet.figure(
        "figure1",
        "Figure 1: the second virial coefficient of carbon dioxide",
        note="The paper compares with DIPPR's correlation.",
    ).panel("", "T / K", "B / (cm3/mol)")
    curve, marks = np.geomspace(220, 1000, 80), np.geomspace(220, 1000, 16)
    panel.plot(marks, reference(marks), "open points", label="CoolProp")
    columns = {"T": np.array(VIRIAL_TEMPERATURES), "reference": reference(VIRIAL_TEMPERATURES)}
    for variant, style in STYLES.items():
        model = tl.Model(CO2.with_values(scheme=SCHEMES[variant]), SPEC)
        panel.plot(curve, tl.second_virial(model, curve) / CM3, style, label=variant)
        columns[variant] = tl.second_virial(model, VIRIAL_TEMPERATURES) / CM3
    sheet.table(
        "figure1",
        "Figure 1: the second virial coefficient of carbon dioxide in cm3/mol",
        {"T": ("T/K", ".0f"), "reference": ("CoolProp", ".1f")} | {v: (v, ".1f") for v in STYLES},
        [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)],
    )
    sets = np.array([columns[variant] for variant in STYLES])
    gaps = np.abs(sets - columns["reference"]).max(axis=0)
    spread, worst = np.ptp(sets, axis=0).max(), VIRIAL_TEMPERATURES[gaps.argmax()]
    sheet.note(
        f"The second virial coefficients of the three sets differ by {spread:.1f} cm3/mol at most, "
        "so they cannot be told apart, as the paper says. They miss CoolProp's by up to "
        f"{gaps.max():.0f} cm3/mol, at {worst:.0f} K."
    )
