"""Binary vapour-liquid equilibria from ThermoML, the IUPAC format of the NIST archive."""

import io
import math
import re
from collections import defaultdict, deque
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import attrs

from tieline.common.errors import InputError
from tieline.compounds import naming
from tieline.compounds.component import Component
from tieline.compounds.constant import Constant
from tieline.datasets.dataset import QUANTITIES, Dataset
from tieline.datasets.findings import Findings
from tieline.datasets.measurements import Measurements, as_measurements
from tieline.datasets.opening import checked_root_tag
from tieline.datasets.request import Pair, Request
from tieline.datasets.thermoml.data_block import Point, Unusable, compound_key, read_block, text_of


def read_thermoml(content: bytes, request: Request, findings: Findings) -> list[Measurements]:
    """One dataset for each binary mixture whose vapour-liquid equilibria the file reports."""
    root = _parse(content.lstrip(), findings)
    compounds = {compound_key(element): element for element in root.findall("Compound")}
    components: dict[str, Component] = {}
    pairs: dict[frozenset[str], tuple[str, ...]] = {}
    blocks: dict[tuple[str, ...], list[list[Point]]] = defaultdict(list)
    for number, block in enumerate(root.findall("PureOrMixtureData"), start=1):
        keys = tuple(compound_key(element) for element in block.findall("Component"))
        if not compounds.keys() >= set(keys):
            raise findings.error("it refers to a compound that is not listed.", f"block {number}")
        names = " + ".join(_names(compounds[key])[0] for key in keys)
        place = f"block {number} ({names})"
        try:
            if len(set(keys)) != 2:
                what = "a pure compound" if len(keys) == 1 else f"{len(keys)} components"
                raise Unusable(f"it is about {what}, not a binary mixture")
            for key in set(keys) - components.keys():
                components[key] = _component(compounds[key])
            order = pairs.get(frozenset(keys), keys)
            pair = {key: request.overridden(components[key]) for key in order}
            points = read_block(block, pair, place, findings)
        except Unusable as reason:
            findings.leave_out(place, str(reason), is_point=reason.is_point)
        else:
            blocks[pairs.setdefault(frozenset(keys), keys)].append(points)
    for number, _ in enumerate(root.findall("ReactionData"), start=1):
        findings.leave_out(f"reaction block {number}", "it is about a reaction", is_point=False)
    datasets = []
    for keys, parts in blocks.items():
        named = tuple(components[key] for key in keys)
        met = request.meet(named) or (request.stand_in(named) if len(blocks) == 1 else None)
        if met is None:
            findings.other_systems.append(" + ".join(map(str, named)))
        elif points := _complete(_join(parts), findings):
            dataset = _dataset(met, points, root.find("Citation"))
            datasets.append(request.in_order(as_measurements(dataset), findings, warn=False))
    return datasets


def _parse(content: bytes, findings: Findings) -> Element:
    try:
        # The parser knows no code page with more than one byte a character.
        if declared := re.match(
            rb"""<\?xml[^>]*encoding=["']((?!utf)[\w-]+)[^>]*>""", content, re.I
        ):
            content = content[declared.end() :].decode(declared[1].decode()).encode()
        tag = checked_root_tag(io.BytesIO(content), findings).rpartition("}")[2]
        if tag != "DataReport":
            raise findings.no_data(f"this XML is a <{tag}>, not a ThermoML <DataReport>.")
        root = ElementTree.fromstring(content)
    except InputError:
        raise
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise findings.error(f"the XML is not well formed: {error}.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def _names(compound: Element) -> list[str]:
    tags = ("sCommonName", "sIUPACName", "sCASName", "sFormulaMolec")
    names = [" ".join((e.text or "").split()) for tag in tags for e in compound.findall(tag)]
    return [name for name in names if name] or [f"compound {compound_key(compound)}"]


def _component(compound: Element) -> Component:
    """The compound by its CAS number, its structure, or a name that fits its formula."""
    from chemicals.elements import molecular_weight, nested_formula_parser

    names, number = _names(compound), text_of(compound, "RegNum/nCASRNum")
    try:
        atoms = nested_formula_parser(text_of(compound, "sFormulaMolec"))
        M = molecular_weight(atoms) / 1e3
    except (ValueError, KeyError, IndexError):
        M = 0.0
    identifiers = [
        f"{number[:-3]}-{number[-3:-1]}-{number[-1:]}",
        f"InChIKey={text_of(compound, 'sStandardInChIKey')}",
        *(name for name in names if name != text_of(compound, "sFormulaMolec")),
    ]
    for identifier in identifiers:
        entry = naming.find_quietly(identifier)
        if entry is not None and (not M or math.isclose(entry.M, M, rel_tol=2e-4)):
            by_name = naming.find_quietly(names[0])
            settled = by_name is not None and by_name.cas == entry.cas
            return Component(names[0], known_cas=None if settled else entry.cas)
    # With its formula, a name that the databases give to another compound no longer finds that.
    misleading = M and naming.find_quietly(names[0])
    name = f"{names[0]} [{text_of(compound, 'sFormulaMolec')}]" if misleading else names[0]
    return Component(name).with_values(**({"M": Constant(M, "ThermoML formula")} if M else {}))


def _join(blocks: list[list[Point]]) -> list[Point]:
    """Merge the points of blocks that report different properties at the same conditions.

    The archive stores a P-x-y table as one block of pressures and one of vapour compositions.
    Repeated conditions are paired in the order of the file.
    """
    joined: list[Point] = []
    # A block can only join those that already hold its conditions.
    for block in sorted(
        filter(None, blocks), key=lambda b: (not b[0].is_complete, b[0].fixed == ("P", "T"))
    ):
        waiting: dict[tuple[object, ...], dict[tuple[float, ...], deque[Point]]] = {}
        fresh = []
        for point in block:
            added = frozenset(point.values.keys() - point.fixed)
            if (point.fixed, added) not in waiting:
                index = waiting[point.fixed, added] = defaultdict(deque)
                for old in joined if len(point.fixed) >= 2 else ():
                    if old.values.keys() >= set(point.fixed) and not added & old.values.keys():
                        index[old.key(point.fixed)].append(old)
            if partners := waiting[point.fixed, added].get(point.key(point.fixed)):
                partner = partners.popleft()
                partner.values = point.values | partner.values
                partner.uncertainties = point.uncertainties | partner.uncertainties
            else:
                fresh.append(attrs.evolve(point))
        joined += fresh
    return joined


def _complete(points: list[Point], findings: Findings) -> list[Point]:
    for point in points:
        if not point.is_complete:
            lacking = [q for q in ("T", "P") if q not in point.values] or ["composition"]
            findings.leave_out(point.place, f"no block gives its {' or '.join(lacking)}")
    return [point for point in points if point.is_complete]


def _dataset(pair: Pair, points: list[Point], citation: Element | None) -> Dataset:
    cited = Element("Citation") if citation is None else citation
    authors = [(author.text or "").partition("[")[0].strip() for author in cited.findall("sAuthor")]
    year, doi = text_of(cited, "yrPubYr"), text_of(cited, "sDOI")
    journal = " ".join(filter(None, (text_of(cited, tag) for tag in ("sPubName", "sVol", "sPage"))))
    first = authors[0].partition(",")[0] if authors else ""
    return Dataset(
        pair,
        **{q: [point.values.get(q, math.nan) for point in points] for q in QUANTITIES},
        **{
            f"u_{q}": [point.uncertainties.get(q, math.nan) for point in points] for q in QUANTITIES
        },
        source=" ".join(filter(None, [first, year, doi and f"doi:{doi}"])),
        name="",
        citation=", ".join(
            filter(None, ["; ".join(authors), year, text_of(cited, "sTitle"), journal])
        ),
        doi=doi,
    )
