"""Any text as LaTeX that every engine compiles, with no package."""

import re
import unicodedata

from anyascii import anyascii

from tieline.common.printable import one_line

_GREEK = {
    letter: "\\" + unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    for letter in "αβγδεζηθικλμνξπρστυφχψω"
}
_SYMBOLS = r"""
    ±\pm ∓\mp ×\times ·\cdot ÷\div ≥\geq ≤\leq ≈\approx ≠\neq ≡\equiv ∼\sim ∝\propto ∞\infty
    ∂\partial √\surd ∆\Delta →\to ←\gets ↔\leftrightarrow ⇌\rightleftharpoons °^\circ −- ′' ″''
    << >> ||
"""
_LETTERS = r"ß\ss ø\o Ø\O ł\l Ł\L æ\ae Æ\AE œ\oe Œ\OE ı\i"
_MATH = {
    **_GREEK,
    **{letter: _GREEK[letter.lower()].title() for letter in "ΓΔΘΛΞΠΣΥΦΨΩ"},
    **{word[0]: word[1:] for word in _SYMBOLS.split()},
}
_TEXT = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{character: f"{{{character}}}" for character in "[]*"},  # or \\ would read them
    **{character: f"${command}$" for character, command in _MATH.items()},
    **{word[0]: word[1:] + "{}" for word in _LETTERS.split()},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "‰": r"\textperthousand{}",
    "–": "--",
    "—": "---",
    "\u2009": r"\,",
    "\u202f": r"\,",
    "\xa0": "~",
}
_MARKS = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"
_ACCENTS = dict(zip(_MARKS, "`'^~=u.\"rHvc", strict=True))
_SCRIPTS = {"<sub>": "_", "<super>": "^"}
_CYRILLIC = re.compile("([А-яЁёЄєІіЇїҐґ]+)")


def latex_text(text: str) -> str:
    """Cyrillic stays where the document has the encoding T2A. Other scripts are romanised."""
    pieces = _CYRILLIC.split(unicodedata.normalize("NFC", one_line(text)))
    return "".join(
        _cyrillic(piece) if odd % 2 else "".join(map(_character, piece))
        for odd, piece in enumerate(pieces)
    )


def _cyrillic(word: str) -> str:
    own = rf"{{\fontencoding{{T2A}}\selectfont {word}}}"
    return rf"\ifcsname T@T2A\endcsname{own}\else{{}}{latex_text(anyascii(word))}\fi{{}}"


def _character(character: str) -> str:
    if character in _TEXT or character.isascii():
        return _TEXT.get(character, character)
    if script := _SCRIPTS.get(unicodedata.decomposition(character).partition(" ")[0]):
        body = latex_text(unicodedata.normalize("NFKC", character))
        return f"${script}{body}$" if body.isdigit() else _in_script(script, body)
    base, *marks = list(unicodedata.normalize("NFD", character))
    if base.isascii() and marks and all(mark in _ACCENTS for mark in marks):
        for mark in marks:
            base = f"\\{_ACCENTS[mark]}{{{base}}}"
        return base
    if (plainer := unicodedata.normalize("NFKC", character)) != character:
        return latex_text(plainer)
    if unicodedata.category(character) in ("Cf", "Mn"):  # invisible, or an accent on its own
        return ""
    return latex_text(anyascii(character) or f"U+{ord(character):04X}")


def _in_script(script: str, body: str) -> str:
    return rf"\text{'sub' if script == '_' else 'super'}script{{{body}}}"
