"""Footnotes, and the marks in headers that point to them."""

import re

from tieline.datasets.tables.words.markup import LONGEST
from tieline.datasets.units import plain

_RAISED = "[ªᵃᵇᶜᵈᵉᶠᵍ]"
# Pasting flattens a raised letter, and may leave no space after it: "bCritical point".
_FOOTNOTE = re.compile(r"[#\s]*\^?[({]?(\*+|[†‡§]|[a-h](?=[\s:.)}]|[A-Z][a-z]{2}))[\s:.)}]*(\w.*)")
_NEXT = re.compile(rf"(?<=[.;]) *(?={_RAISED}|[†‡§*])|(?<=[.;]) +(?=\^?[b-h] ?[A-Z][a-z]{{2}})")
_IN_HEADER = re.compile(rf"({_RAISED}|[†‡§]|\*+$)|(?:\^\{{?|<sup>)([a-g])(?![a-zA-Z])")


def footnotes(line: str) -> dict[str, str]:
    """For a line like "a Dew point. b Critical point.", the text of each letter or sign."""
    found = {}
    for piece in _NEXT.split(line[:LONGEST]):
        if match := _FOOTNOTE.match(plain(re.sub(rf"^[#\s]*({_RAISED})", r"\1 ", piece))):
            found[match[1]] = match[2]
        elif not found:
            break
        else:
            found[next(reversed(found))] += f" {piece}"
    return found


def mark_in(title: str) -> str:
    """The letter or sign with which a header points to a footnote, or ""."""
    match = _IN_HEADER.search(title)
    return plain(match[1] or match[2]) if match else ""
