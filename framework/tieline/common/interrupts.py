"""Holds an interrupt back during a step that cannot be stopped halfway."""

import contextlib
import signal
import threading
from collections.abc import Iterator
from typing import Any

_SIGNALS = [int(number) for number in signal.valid_signals()]


@contextlib.contextmanager
def uninterrupted() -> Iterator[None]:
    """Signals that Python handles, such as Ctrl-C or a timer, take effect after the block.

    An exception from outside would leave numba or a model's kernels half built for good.
    """
    if threading.current_thread() is not threading.main_thread():  # only that one gets signals
        yield
        return
    handlers = {n: handler for n in _SIGNALS if callable(handler := signal.getsignal(n))}
    held: dict[int, Any] = {}
    try:
        for number in handlers:
            signal.signal(number, held.__setitem__)
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for arrived, frame in held.items():
            handlers[arrived](arrived, frame)
