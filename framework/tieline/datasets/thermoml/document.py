"""Measurements of every kind from a ThermoML file."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element

from tieline.common.errors import InputError
from tieline.datasets.findings import Findings
from tieline.datasets.kinds import kind_named
from tieline.datasets.measurements import Measurements
from tieline.datasets.request import Mixture, Request, identities
from tieline.datasets.thermoml.completing import completed
from tieline.datasets.thermoml.compositions import Converter
from tieline.datasets.thermoml.data_block import declared
from tieline.datasets.thermoml.interpreting import Series, Unusable, interpret
from tieline.datasets.thermoml.joining import joined
from tieline.datasets.thermoml.num_values import points_of
from tieline.datasets.thermoml.substances import Substances
from tieline.datasets.thermoml.syntax import parse, text_of


class _Subject(NamedTuple):
    """What the blocks whose points may be joined have in common."""

    compounds: frozenset[int]
    kind: str
    solute: int | None


def read_thermoml(content: bytes, request: Request, findings: Findings) -> list[Measurements]:
    """The measurements of each mixture and kind, from a file in XML or JSON."""
    root = parse(content, findings)
    substances = Substances(root, findings)
    subjects = _by_subject(root, substances, request, findings)
    mixtures = {s.compounds for s in subjects if request.wants(s.kind, len(s.compounds))}
    sole = sum(len(compounds) == len(request.components) for compounds in mixtures) == 1
    parts, cited = [], _cited(root.find("Citation"))
    for subject, series in subjects.items():
        named = tuple(map(substances.component, series[0].block.compounds))
        mixture = request.meet(named) or (request.stand_in(named) if sole else None)
        if not request.wants(subject.kind, len(named)) or _is_of_another_size(len(named), request):
            parts += _unwanted(series, mixture, substances, request, findings)
        elif mixture is None:
            findings.other_systems.append(" + ".join(map(str, named)))
        elif data := _measurements(series, mixture, substances, findings):
            parts.append(request.in_order(data.replace(**cited), findings, warn=False))
    return parts


def _by_subject(
    root: Element, substances: Substances, request: Request, findings: Findings
) -> dict[_Subject, list[Series]]:
    subjects: dict[_Subject, list[Series]] = defaultdict(list)
    for number, element in enumerate(root.findall("PureOrMixtureData"), start=1):
        block = declared(element, number, substances)
        for found in interpret(block):
            if isinstance(found, Unusable):
                lost = bool(found.kind) and request.wants(found.kind, len(block.compounds))
                findings.leave_out(block.place, str(found), is_point=lost)
            else:
                subjects[_Subject(frozenset(block.compounds), found.kind, found.solute)] += [found]
    for number, _ in enumerate(root.findall("ReactionData"), start=1):
        findings.leave_out(f"reaction block {number}", "it is about a reaction", is_point=False)
    return subjects


def _measurements(
    series: Sequence[Series], mixture: Mixture, substances: Substances, findings: Findings
) -> Measurements | None:
    first, compounds = series[0], series[0].block.compounds
    if len(set(identities(mixture))) < len(mixture):
        for each in series:
            findings.leave_out(each.block.place, "two of its compounds are taken for the same one")
        return None
    findings.warnings += [remark for each in series for remark in each.remarks]
    converter = Converter(compounds, mixture, findings)
    return completed(
        joined([points_of(each, findings) for each in series], first.kind, converter),
        kind_named(first.kind),
        converter,
        findings,
        solute=None if first.solute is None else compounds.index(first.solute),
        involatile=[
            i for i, compound in enumerate(compounds) if substances.is_involatile(compound)
        ],
    )


def _unwanted(
    series: Sequence[Series],
    mixture: Mixture | None,
    substances: Substances,
    request: Request,
    findings: Findings,
) -> list[Measurements]:
    """Points that were not asked for are only read to be counted; their faults do not matter."""
    for each in series:
        findings.leave_out(each.block.place, _not_asked(each, request), is_point=False)
    try:
        data = mixture and _measurements(series, mixture, substances, Findings(findings.name))
    except InputError:
        return []
    return [data] if data else []


def _is_of_another_size(n: int, request: Request) -> bool:
    return n != len(request.components) if request.components else n != 2 and not request.kinds


def _not_asked(series: Series, request: Request) -> str:
    block, n = series.block, len(series.block.compounds)
    if _is_of_another_size(n, request):
        sizes = {1: "a pure compound", 2: "a binary mixture"}
        own, asked = (sizes.get(i, f"{i} components") for i in (n, len(request.components) or 2))
        return f"it is about {own}, not {asked}"
    names = "; ".join(repr(quantity.name) for quantity in series.properties)
    return f"its {names} in {' + '.join(block.phases)} is {series.kind}, which was not asked for"


def _cited(citation: Element | None) -> dict[str, str]:
    cited = Element("Citation") if citation is None else citation
    authors = [(author.text or "").partition("[")[0].strip() for author in cited.findall("sAuthor")]
    year, doi = text_of(cited, "yrPubYr"), text_of(cited, "sDOI")
    journal = " ".join(filter(None, (text_of(cited, tag) for tag in ("sPubName", "sVol", "sPage"))))
    first = authors[0].partition(",")[0] if authors else ""
    whole = ["; ".join(authors), year, text_of(cited, "sTitle"), journal]
    return {
        "source": " ".join(filter(None, [first, year, doi and f"doi:{doi}"])),
        "citation": ", ".join(filter(None, whole)),
        "doi": doi,
    }
