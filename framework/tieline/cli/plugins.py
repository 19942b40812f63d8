"""`tieline plugins`: list what is installed, check a part, or start a new one."""

import inspect
import shlex
import textwrap
from collections.abc import Iterator
from pathlib import Path
from types import SimpleNamespace
from typing import Annotated, Any

import attrs
import typer

from tieline.cli import options
from tieline.common.errors import InputError
from tieline.compounds.component import Component
from tieline.compounds.databases import DATABASE_CONSTANTS
from tieline.core.composer import known_parameters
from tieline.core.registry import Registry, registry
from tieline.datasets.reading import make_request
from tieline.discovery.claims import Registered
from tieline.discovery.contributions import GROUP
from tieline.parameters.declaration import Parameter

app = options.application("List, check or create plugins.")

_KINDS = ("equation of state", "alpha function", "mixing rule", "activity model")
_WIDTH, _INDENT = 100, " " * 6


@app.command("list", cls=options.Command)
def list_plugins(json: options.Json = False) -> None:
    """Show each part with its parameters, citation and distribution, and what did not load."""
    document = _inventory(registry())
    if json:
        options.print_json(document)
    else:
        options.print_text("\n".join(_listing(document)).strip())


@app.command(cls=options.Command)
def check(
    name: Annotated[str, typer.Argument(help="A part, or a whole model such as pr+ws+nrtl.")],
    components: Annotated[
        list[str] | None,
        typer.Option("--component", "-c", metavar="NAME", help="A sample. Give two or more."),
    ] = None,
    constants: options.Constants = None,
    temperatures: Annotated[
        tuple[float, float] | None,
        typer.Option(metavar="LOW HIGH", help="The range in K, by default 300 to 400."),
    ] = None,
    examples: Annotated[int | None, typer.Option(help="Cases for each model.")] = None,
    seed: Annotated[int, typer.Option(help="Another seed draws other cases.")] = 0,
    strict: Annotated[
        bool, typer.Option("--strict", help="Fail also on an untried law or an undeclared lack.")
    ] = False,
    json: options.Json = False,
) -> None:
    """Try the laws of thermodynamic consistency on a part. The status is 1 if one is broken."""
    from hypothesis.configuration import set_hypothesis_home_dir

    from tieline.engine.cache import cache_folder

    set_hypothesis_home_dir(cache_folder() / "hypothesis")  # not the user's working folder
    from tieline.testing.checks import check_model, check_part
    from tieline.testing.verdicts import failures_among

    chosen = {"temperatures": temperatures, "examples": examples, "seed": seed}
    settings: dict[str, Any] = {key: value for key, value in chosen.items() if value is not None}
    settings["components"] = _samples(components, constants)
    reports = []
    for report in [check_model(name, **settings)] if "+" in name else check_part(name, **settings):
        reports.append(report)
        if not json:
            options.print_text(f"{report}\n")
    failed = list(dict.fromkeys(v.law for _, v in failures_among(reports, strict=strict)))
    if json:
        models = [report.to_dict() for report in reports]
        options.print_json({"name": name, "passed": not failed, "failed": failed, "models": models})
    elif failed:
        options.print_text(f"{name} fails: {', '.join(failed)}.")
    else:
        verdicts = [verdict for report in reports for verdict in report.verdicts]
        held = {verdict.law for verdict in verdicts if verdict.status == "holds"}
        untried = sorted({v.law for v in verdicts if v.status == "untried"} - held)
        caveat = f" Not tried: {', '.join(untried)}." if untried else ""
        options.print_text(f"{name} passes.{caveat}")
    raise typer.Exit(1 if failed else 0)


@app.command(cls=options.Command)
def new(
    name: Annotated[str, typer.Argument(help="The part's name in a spec, such as patel-teja.")],
    kind: Annotated[
        str, typer.Option(help="eos, cubic, alpha, mixing, activity, association or objective.")
    ] = "eos",
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The package's folder, by default NAME.")
    ] = None,
) -> None:
    """Write an installable package with a working part and its tests."""
    from tieline.cli.scaffold import write_plugin

    folder = out or Path(name)
    files = "".join(f"  {path}\n" for path in write_plugin(name, kind, folder))
    target = shlex.quote(str(folder) if folder.is_absolute() else f"./{folder}")
    options.print_text(
        f"Wrote:\n{files}Put your equation in __init__.py, then:\n"
        f"  pip install -e {target}\n  tieline plugins check {name}"
    )


def _samples(names: list[str] | None, constants: Path | None) -> list[Component] | None:
    """The named components with the file's values, or else all those of the file."""
    if not names and constants is None:
        return None
    request = make_request(None, None, None, constants)
    samples = [request.overridden(Component(name)) for name in names or ()] or [*request.overrides]
    if len(samples) < 2:
        raise InputError("Give two or more sample components, with -c or in --constants.")
    return samples


def _inventory(installed: Registry) -> dict[str, Any]:
    def named(what: str, names: dict[str, Any]) -> list[dict[str, str]]:
        return [
            {"name": name, "distribution": installed.origins[what, name].distribution}
            for name in sorted(names)
        ]

    banks = [  # before the failures are read, since loading a bank may add one
        {
            "part": bank.part,
            "sets": len(installed.sets_of(bank)),
            "distribution": installed.origins[id(bank)].distribution,
        }
        for bank in installed.banks
    ]
    return {
        "parts": [_part(installed.parts[name]) for name in installed.names()],
        "banks": banks,
        "datasets": named("dataset", installed.datasets),
        "papers": named("paper", installed.papers),
        "failures": [attrs.asdict(f) | {"message": str(f)} for f in installed.failures],
        "outranked": sorted(installed.outranked),
        "unused": list(_unused_banks(installed)),
        "conflicts": [{"name": n, "message": text} for n, text in installed.conflicts.items()],
    }


def _unused_banks(installed: Registry) -> Iterator[str]:
    """The banks for a part that is not there, and the values that no part reads."""
    known = {*(p.name for p in known_parameters()), *DATABASE_CONSTANTS}
    for bank in installed.banks:
        owner = installed.origins[id(bank)].distribution
        unread = {name for found in installed.sets_of(bank) for name in found.values} - known
        if bank.part not in installed.parts and owner != GROUP:
            yield f"The bank of {owner} is for {bank.part!r}, and no installed part has that name."
        elif unread and bank.part in installed.parts:
            yield f"No part reads {', '.join(sorted(unread))} in the {bank.part} bank of {owner}."


def _part(entry: Registered[Any]) -> dict[str, Any]:
    part = entry.part
    return {
        "name": part.name,
        "kind": part.kind,
        "summary": inspect.cleandoc(part.__doc__ or "").partition("\n")[0],
        "citation": part.citation,
        "distribution": entry.distribution,
        "version": entry.version,
        "parameters": [_declaration(parameter) for parameter in part.parameters],
        "slots": [
            {"kind": slot.kind.kind, "default": slot.default, "optional": slot.optional}
            for slot in part.slots().values()
        ],
        "lacks": list(part.lacks),
    }


def _declaration(parameter: Parameter) -> dict[str, Any]:
    """Its fields, with each function as whether there is one."""
    functions = ("keys", "lookup", "groups")
    return attrs.asdict(parameter) | {name: bool(getattr(parameter, name)) for name in functions}


def _listing(document: dict[str, Any]) -> Iterator[str]:
    parts = document["parts"]
    kinds = dict.fromkeys([*_KINDS, *sorted(part["kind"] for part in parts)])
    for kind in kinds:
        yield f"\n{kind.upper()}"
        for part in parts:
            if part["kind"] == kind:
                yield from _part_lines(part)
    sections = {
        "PARAMETER BANKS": [
            f"{bank['part']}: {bank['sets']} sets  [{bank['distribution']}]"
            for bank in document["banks"]
        ],
        "DATASETS": [f"{d['name']}  [{d['distribution']}]" for d in document["datasets"]],
        "PAPERS": [f"{d['name']}  [{d['distribution']}]" for d in document["papers"]],
        "BUILT-IN PARTS WHOSE NAME A PLUGIN HAS TAKEN": document["outranked"],
        "PROBLEMS": [found["message"] for found in document["failures"] + document["conflicts"]]
        + document["unused"],
    }
    for title, lines in sections.items():
        if lines:
            yield f"\n{title}"
            yield from (f"  {line}" for line in lines)


def _part_lines(part: dict[str, Any]) -> Iterator[str]:
    yield f"  {part['name']}  [{part['distribution']} {part['version']}]"
    slots = [
        slot["kind"]
        + (f" (default {slot['default']})" if slot["default"] else "")
        + " (optional)" * slot["optional"]
        for slot in part["slots"]
    ]
    details = [
        ("", part["summary"]),
        *[("- ", _parameter(SimpleNamespace(**parameter))) for parameter in part["parameters"]],
        ("Takes: ", ", ".join(slots)),
        ("Lacks: ", ", ".join(part["lacks"])),
        ("Source: ", part["citation"]),
    ]
    wrapper = textwrap.TextWrapper(
        _WIDTH, _INDENT, _INDENT + "  ", break_long_words=False, break_on_hyphens=False
    )
    for label, text in details:
        if text:
            yield from wrapper.wrap(f"{label}{text}")


def _parameter(parameter: SimpleNamespace) -> str:
    default = parameter.default
    notes = [
        parameter.scope.replace("_", " "),
        parameter.form,
        parameter.unit,
        "|".join(parameter.choices),
        "" if default is None else f"default {default:{'' if isinstance(default, str) else 'g'}}",
        "looked up" * parameter.lookup,
        "optional" * parameter.optional,
        "fitted" * parameter.vary,
    ]
    meaning = f": {parameter.description}" if parameter.description else ""
    return f"{parameter.name} ({', '.join(filter(None, notes))}){meaning}"
