"""Makes and saves figures, without pyplot and so without a window or any global state."""

import io
import math
import os
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tieline.common.errors import InputError, suggest
from tieline.common.outputs import check_output, write_bytes
from tieline.common.printable import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

COLORS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#7F7F7F")
"""After Okabe and Ito: distinct also to readers with a colour-vision deficiency."""

FORMATS = (".png", ".svg", ".pdf")

_PANEL = (4.8, 3.8)  # inches
_DPI = 300
_MOST_PIXELS = 6000
# No dates or random identifiers, so that a figure always gives the same file. Journals want
# TrueType fonts.
_METADATA: dict[str, dict[str, Any]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
_SETTINGS: Any = {"svg.hashsalt": "tieline", "pdf.fonttype": 42}


def new_figure(
    panels: int = 1, *, columns: int | None = None, size: tuple[float, float] | None = None
) -> tuple["Figure", list["Axes"]]:
    """A figure and its axes. `size` is that of the whole figure, in inches."""
    from matplotlib.figure import Figure

    if panels < 1 or (columns is not None and columns < 1):
        raise InputError("A figure needs at least one panel and one column.")
    across = columns or (panels if panels <= 3 else math.ceil(math.sqrt(panels)))
    down = math.ceil(panels / across)
    figure = Figure(figsize=size or (_PANEL[0] * across, _PANEL[1] * down), layout="constrained")
    axes = [figure.add_subplot(down, across, k + 1) for k in range(panels)]
    for ax in axes:
        ax.minorticks_on()
        ax.tick_params(which="both", direction="in", top=True, right=True, pad=5)
    return figure, axes


def check_figure_path(path: str | os.PathLike[str]) -> Path:
    """The path, if a figure can be saved there."""
    target = Path(path)
    if target.suffix.lower() not in FORMATS:
        raise InputError(
            f"Cannot tell a figure's format from {str(target)!r}. {suggest(target.suffix, FORMATS)}"
        )
    return check_output(target)


def save_figure(figure: "Figure | Axes", path: str | os.PathLike[str]) -> None:
    """Write a figure, or the one that an axis belongs to, as PNG, SVG or PDF."""
    target = check_figure_path(path)
    write_bytes(target, _render(figure, target.suffix.lower()[1:]))


def figure_svg(figure: "Figure | Axes") -> str:
    """An `<svg>` element to put into an HTML page."""
    text = _render(figure, "svg").decode()
    return re.sub(r"<metadata>.*?</metadata>", "", text[text.index("<svg") :], flags=re.DOTALL)


def _render(figure: Any, kind: str) -> bytes:
    import matplotlib

    whole, buffer = figure.figure.figure, io.BytesIO()  # an axis may be in a subfigure
    dpi = min(_DPI, _MOST_PIXELS / max(whole.get_size_inches()))
    with matplotlib.rc_context(_SETTINGS):
        whole.savefig(buffer, format=kind, dpi=dpi, metadata=_METADATA.get(kind))
    return buffer.getvalue()


def plain(text: str) -> str:
    """Text that matplotlib shows as it is: not as a formula, and not hidden from a legend."""
    shown = printable(str(text)).replace("$", r"\$")
    return f" {shown}" if shown.startswith("_") else shown
