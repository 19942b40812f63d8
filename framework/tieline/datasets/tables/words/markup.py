"""Text without what comes along when it is pasted: HTML, LaTeX, footnote marks, comment signs."""

import functools
import re

from tieline.datasets.units import plain

LONGEST = 2000
"""How much of a line is looked at."""


@functools.lru_cache(maxsize=4096)
def without_markup(text: str) -> str:
    """Text without HTML, LaTeX, Markdown and footnote marks."""
    text = re.sub(r"(?<![\w*)])(\*{1,3})([^\s*][^*]{0,80})\1", r"\2", text)  # Markdown's emphasis
    text = re.sub(r"\\[,;: ]|(?<=[\w$}])~", " ", text)  # LaTeX's spaces
    text = re.sub(r"\\(?:(?:begin|end|label)\{.*|caption|centering)", "", text)
    text = re.sub(r"[ªᵃᵇᶜᵈᵉᶠᵍ†‡]|\^\{?[a-g]\}?(?![a-zA-Z])|<sup>[a-g]</sup>|^\*+|\*+$", "", text)
    text = re.sub(r"\^\{?\\circ\}?\$?|\\degree", "°", text.replace("<sup>", "^"))
    text = re.sub(r"</?[a-z]{1,6}>|\\(?:mathrm|text\w*|rm)|[${}\\\u200b]", "", text)
    text = re.sub(r"(?<=[CHNOSF])_(?=\d)", "", text)  # CO_2 is a formula, not component 2
    return re.sub(r"\^(?=exp)", " ", plain(text)).strip()


def bare_text(text: str) -> str:
    """A line without its comment sign, markup and doubled spaces."""
    return re.sub(" +", " ", without_markup(text[:LONGEST].lstrip("#%!/ \t"))).strip()
