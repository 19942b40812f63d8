"""`tieline fit-pure`: regress the parameters of a pure compound."""

from pathlib import Path
from typing import Annotated

import typer

from tieline.cli import options
from tieline.common.errors import InputError, suggest
from tieline.compounds.databases import DATABASE_CONSTANTS
from tieline.core.composer import spec_items
from tieline.core.structure import assembly_of
from tieline.datasets.pure.property_tables import read_pure_data
from tieline.datasets.pure.pure_data import PureData
from tieline.datasets.pure.reference_curves import SOURCES
from tieline.datasets.reading import make_request
from tieline.datasets.request import named_component
from tieline.regression.option_text import parse_bounds, parse_model, parse_pairs
from tieline.regression.pure.fit_pure import fit_pure
from tieline.regression.pure.saving import existing_compounds

app = options.application()


@app.command(cls=options.Command)
def command(
    name: Annotated[
        str, typer.Argument(metavar="NAME", help="The compound, by name, formula or CAS number.")
    ],
    model: Annotated[
        str,
        typer.Option(
            "--model",
            "-m",
            metavar="MODEL",
            help="A spec, optionally with what to vary after a colon; a bare colon only evaluates.",
        ),
    ],
    scheme: Annotated[
        str | None,
        typer.Option(
            metavar="2B",
            help="The association scheme. By default the usual one for its OH and NH groups.",
        ),
    ] = None,
    data: Annotated[
        str | None,
        typer.Option(
            metavar="FILE",
            help=f"A table of vapour pressures and densities, or one of: "
            f"{', '.join(SOURCES)}. By default the first of these that has the compound.",
        ),
    ] = None,
    units: Annotated[
        str | None,
        typer.Option(metavar="T=K,P=bar,rho=kg/m3", help="The units that the table lacks."),
    ] = None,
    temperatures: Annotated[
        str | None,
        typer.Option("--range", metavar="LOW:HIGH", help="The temperatures to use, in K."),
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="Hold a pure parameter, in SI units."),
    ] = None,
    bounds: Annotated[
        list[str] | None,
        typer.Option("--bounds", metavar="NAME=LOW:HIGH", help="Narrow a parameter's range."),
    ] = None,
    density_weight: Annotated[
        float, typer.Option(help="The weight of the density; 0 fits the pressure alone.")
    ] = 1.0,
    critical_weight: Annotated[
        float | None,
        typer.Option(help="The weight of the critical point: the table's, or else the compound's."),
    ] = None,
    constants: options.Constants = None,
    save: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Add the set to a .toml or .json file for --constants."),
    ] = None,
    json: options.Json = False,
) -> None:
    """Regress a compound's parameters on vapour pressures, densities and the critical point."""
    if save:
        existing_compounds(save)
    if not name.strip():
        raise InputError("Give the compound's name, formula or CAS number.")
    chosen = parse_model(model)
    held = _held(settings or [], scheme, chosen.spec)
    compound = make_request(None, None, None, constants).overridden(named_component(name.strip()))
    compound = compound.with_values(**held)
    points: PureData | str | None = data
    if units and (data is None or data in SOURCES):
        raise InputError("--units applies to a table, and --data names none.")
    if units:
        points = read_pure_data(data, compound, units)
    result = fit_pure(
        compound,
        chosen.spec,
        points,
        vary=chosen.vary,
        T_range=None if temperatures is None else _range(temperatures),
        bounds=parse_bounds(bounds or []),
        density_weight=density_weight,
        critical_weight=critical_weight,
    )
    if json:
        options.print_json(result.to_dict())
    else:
        options.print_text(str(result))
    if save:
        result.save(save)
    if not json:
        where = save or "FILE.toml"
        lead = "Saved. Use it" if save else f"To use the set, add --save {where}, and give it"
        options.print_text(f"{lead} in other commands as: --constants {where}")


def _held(settings: list[str], scheme: str | None, spec: str) -> dict[str, float | str]:
    """The values of --set and --scheme, each of which the model must read."""
    texts = settings if scheme is None else [*settings, f"scheme={scheme}"]
    held = {name: _value(text) for name, text in parse_pairs(texts, "Tc=620").items()}
    pure = [p.name for p in assembly_of(spec_items(spec)).parameters if p.scope == "pure"]
    for name in held:
        if name not in (*pure, *DATABASE_CONSTANTS):
            raise InputError(f"{spec} has no pure parameter {name!r}. {suggest(name, pure)}")
    return held


def _value(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def _range(text: str) -> tuple[float, float]:
    try:
        lower, upper = map(float, text.split(":"))
    except ValueError:
        raise InputError(f"--range takes two numbers as LOW:HIGH, not {text!r}.") from None
    return lower, upper
