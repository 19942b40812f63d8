"""A ThermoML file as a tree of elements, whether it is written in XML or in JSON."""

import io
import json
import re
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from tieline.common.errors import InputError
from tieline.datasets.findings import Findings
from tieline.datasets.opening import checked_root_tag
from tieline.datasets.tables.formats.encodings import decode
from tieline.datasets.tables.words.numerals import PLAIN_NUMBER

_ROOT = "DataReport"
# XML cannot hold these, and JSON should not: colour codes and other control characters.
_CONTROLS = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1f]")


def parse(content: bytes, findings: Findings) -> Element:
    """The `DataReport` element, with tags that have no namespace."""
    start = content[:1000].replace(b"\0", b"").decode("ascii", errors="ignore").lstrip()
    return _from_json(content, findings) if start[:1] in "{[" else _from_xml(content, findings)


def text_of(element: Element, path: str) -> str:
    """The text at a path, or ""."""
    return " ".join((element.findtext(path) or "").split())


def number_of(element: Element, path: str) -> float:
    """The number at a path, or 0 if there is none, which is also the archive's "not stated"."""
    text = text_of(element, path)
    return float(text) if PLAIN_NUMBER.fullmatch(text) else 0.0


def _from_xml(content: bytes, findings: Findings) -> Element:
    content = content.lstrip()
    try:
        # The parser knows no code page with more than one byte a character.
        if declared := re.match(
            rb"""<\?xml[^>]*encoding=["']((?!utf)[\w-]+)[^>]*>""", content, re.I
        ):
            content = content[declared.end() :].decode(declared[1].decode()).encode()
        tag = checked_root_tag(io.BytesIO(content), findings).rpartition("}")[2]
        if tag != _ROOT:
            raise findings.no_data(f"this XML is a <{tag}>, not a ThermoML <{_ROOT}>.")
        root = ElementTree.fromstring(content)
    except InputError:
        raise
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise findings.error(f"the XML is not well formed: {error}.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def _from_json(content: bytes, findings: Findings) -> Element:
    text = decode(content, findings)
    try:
        report = json.loads(text, parse_int=str, parse_float=str, parse_constant=str)
        for wrapper in ("content", _ROOT):
            report = report.get(wrapper, report) if isinstance(report, dict) else report
        if not isinstance(report, dict) or "Compound" not in report:
            raise findings.no_data("this JSON is not one ThermoML report, with its `Compound`.")
        return _element(_ROOT, report)
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise findings.error(f"the JSON is not well formed: {error}.") from None


def _element(tag: str, value: Any) -> Element:
    element = Element(tag)
    if not isinstance(value, dict):
        element.text = _CONTROLS.sub("", str(value))
        return element
    for key, children in value.items():
        if key != "tml_elements":  # the archive's note of the order of the keys
            listed = children if isinstance(children, list) else [children]
            element.extend([_element(key, child) for child in listed if child is not None])
    return element
