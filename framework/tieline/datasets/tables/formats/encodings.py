"""From the bytes of a text file to its characters."""

import codecs
import re

from tieline.datasets.findings import Findings

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ("cp1252", "mac_roman", "cp850", "cp932", "gbk", "cp949")
_TABLE_SIGNS = re.compile(r"[°º] ?[CF]\b|℃|\d ?±|(?:^|[\s,;])[–—−](?:[\s,;\d]|$)")


def decode(content: bytes, findings: Findings) -> str:
    """The text of a file in UTF-8, UTF-16, UTF-32 or a legacy code page."""
    marked = next((name for bom, name in _BYTE_ORDER_MARKS.items() if content.startswith(bom)), "")
    start = content[:2000]
    if not marked and 4 * start.count(0) > len(start):
        marked = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(marked or "utf-8")
    except UnicodeDecodeError:
        if marked:
            raise findings.error("this is neither text, a workbook nor ThermoML.") from None
        encoding = _code_page(content)
        findings.notes.append(f"The file is not valid UTF-8; it was read as {encoding}.")
        text = content.decode(encoding, errors="replace")
    text = text.rstrip("\0\x1a")
    if "\0" in text:
        raise findings.error("this is neither text, a workbook nor ThermoML.")
    for invisible in "\ufeff\u200b\u200e\u200f":
        text = text.replace(invisible, "")
    return text


def _code_page(content: bytes) -> str:
    """The code page in which the odd bytes are the signs that tables use, like ° and ±."""
    sample = b"\n".join(line for line in content[:200_000].splitlines() if not line.isascii())
    as_utf8 = sample.decode(errors="replace")
    if len(re.findall("[°±–—−₁₂à-ÿ]", as_utf8)) >= as_utf8.count("\ufffd") > 0:
        return "utf-8"  # with a stray byte or two
    signs = {}
    for encoding in _CODE_PAGES:
        try:
            signs[encoding] = len(_TABLE_SIGNS.findall(sample.decode(encoding)))
        except UnicodeDecodeError:
            continue
    best = max(signs, key=lambda encoding: signs[encoding])
    if not re.search(rb"[\x80-\xff]{3}", sample):
        return best
    # Whole words of odd bytes are another script, and enough for statistics to work on.
    from charset_normalizer import from_bytes

    guess = from_bytes(sample, cp_exclusion=["utf_16", "utf_16_be", "utf_16_le"]).best()
    fits = guess is not None and len(_TABLE_SIGNS.findall(str(guess))) >= signs[best]
    return str(guess.encoding) if guess and fits else best
