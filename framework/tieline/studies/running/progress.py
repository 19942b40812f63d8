"""A progress bar on the standard error stream, or in a notebook."""

import contextlib
import importlib
import logging
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

_LOG_SECONDS = 30


@contextlib.contextmanager
def progress_bar(total: int, done: int, show: bool | None) -> Iterator[Callable[[int], None]]:
    """Yields the function that counts finished jobs. With None, it stays out of logs."""
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    live = console.is_jupyter or (console.is_terminal and not console.is_dumb_terminal)
    if show is False or done == total or not (live or show):
        yield lambda _: None
    elif console.is_jupyter:
        # rich's bar would need ipywidgets.
        display = importlib.import_module("IPython.display")
        shown = display.display(display.HTML(""), display_id=True)
        element = '<progress value="{0}" max="{1}"></progress> {0:,} of {1:,} fits'
        try:
            yield _throttled(
                done, 0.3, lambda n: shown.update(display.HTML(element.format(n, total)))
            )
        finally:
            shown.update(display.HTML(""))
    elif not live:
        line = "Fitted {:,} of {:,}."
        yield _throttled(
            done, _LOG_SECONDS, lambda n: print(line.format(n, total), file=sys.stderr)
        )
    else:
        columns = (
            progress.TextColumn("Fitting"),
            progress.BarColumn(),
            progress.MofNCompleteColumn(),
            progress.TimeElapsedColumn(),
            progress.TextColumn("left"),
            progress.TimeRemainingColumn(),
        )
        stream = sys.stderr
        with progress.Progress(*columns, console=console, transient=True) as bar:
            task = bar.add_task("", total=total, completed=done)
            with _notices_moved(stream):
                yield lambda count: bar.advance(task, count)


@contextlib.contextmanager
def _notices_moved(stream: object) -> Iterator[None]:
    """Notices go above the bar, through the stream that rich has put in place of stderr."""
    handlers = [
        (handler, handler.setStream(sys.stderr))
        for handler in logging.getLogger("tieline").handlers
        if isinstance(handler, logging.StreamHandler) and handler.stream is stream
    ]
    try:
        yield
    finally:
        for handler, before in handlers:
            handler.setStream(before or handler.stream)


def _throttled(done: int, seconds: float, show: Callable[[int], Any]) -> Callable[[int], None]:
    last = time.monotonic()

    def advance(count: int) -> None:
        nonlocal done, last
        done += count
        if time.monotonic() - last > seconds:
            last = time.monotonic()
            show(done)

    return advance
