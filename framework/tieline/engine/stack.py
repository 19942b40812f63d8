"""Keeps compiled code, whose memory is the stack, off threads that have too little of it."""

import ctypes
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

Result = TypeVar("Result")

_ENOUGH, _AMPLE = 4 << 20, 64 << 20  # bytes; only the pages in use take memory
_sizing = threading.Lock()


class _Thread(threading.local):
    """`deputy` runs the compiled code of a thread whose own stack is small."""

    def __init__(self) -> None:
        self.deputy = None if _stack_size() >= _ENOUGH else _ample_thread()


def with_room(function: Callable[..., Result], *arguments: Any) -> Result:
    """Call a function on this thread, or on another if this one's stack is small."""
    if (deputy := this_thread.deputy) is None:
        return function(*arguments)
    return deputy.submit(function, *arguments).result()


def _ample_thread() -> ThreadPoolExecutor:
    deputy = ThreadPoolExecutor(1, "tieline")
    with _sizing:
        before = threading.stack_size(_AMPLE)
        try:
            deputy.submit(int).result()  # starts the thread
        finally:
            threading.stack_size(before)
    return deputy


def _stack_size() -> int:
    """This thread's, in bytes."""
    size = ctypes.c_size_t()
    if sys.platform == "win32":
        low = ctypes.c_size_t()
        ctypes.windll.kernel32.GetCurrentThreadStackLimits(ctypes.byref(low), ctypes.byref(size))
        return size.value - low.value
    system = ctypes.CDLL(None)
    system.pthread_self.restype = ctypes.c_size_t
    thread = ctypes.c_size_t(system.pthread_self())
    if hasattr(system, "pthread_get_stacksize_np"):  # macOS
        system.pthread_get_stacksize_np.restype = ctypes.c_size_t
        return int(system.pthread_get_stacksize_np(thread))
    attributes = (ctypes.c_int64 * 32)()
    if not hasattr(system, "pthread_getattr_np") or system.pthread_getattr_np(thread, attributes):
        return _ENOUGH  # it cannot be known
    system.pthread_attr_getstacksize(attributes, ctypes.byref(size))
    system.pthread_attr_destroy(attributes)
    return size.value


this_thread = _Thread()
