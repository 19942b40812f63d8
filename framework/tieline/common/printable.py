"""Users' text, made safe to show."""

import re


def printable(text: str) -> str:
    """Without the control characters by which a file could steer a terminal; lines are kept."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text)


def one_line(text: str) -> str:
    """`printable`, and on one line."""
    return printable(text).replace("\n", " ")
