"""Keeps compiled code, whose memory is the stack, off threads that have too little of it."""

import ctypes
import queue
import sys
import threading
import weakref
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

Result = TypeVar("Result")

_ENOUGH, _AMPLE = 4 << 20, 64 << 20  # bytes; only the pages in use take memory
_sizing = threading.Lock()


class _Deputy:
    """A thread with an ample stack. A pool's would refuse work once the main thread has ended."""

    def __init__(self) -> None:
        self._calls: queue.SimpleQueue[Any] = queue.SimpleQueue()
        with _sizing:
            before = threading.stack_size(_AMPLE)
            try:
                threading.Thread(target=_serve, args=[self._calls], daemon=True).start()
            finally:
                threading.stack_size(before)
        weakref.finalize(self, self._calls.put, None)

    def call(self, function: Callable[..., Result], arguments: tuple[Any, ...]) -> Result:
        answer: Future[Result] = Future()
        self._calls.put((answer, function, arguments))
        return answer.result()


def _serve(calls: queue.SimpleQueue[Any]) -> None:
    for answer, function, arguments in iter(calls.get, None):
        try:
            answer.set_result(function(*arguments))
        except BaseException as error:
            answer.set_exception(error)


class _Thread(threading.local):
    """`deputy` runs the compiled code of a thread whose own stack is small."""

    def __init__(self) -> None:
        self.deputy = None if _stack_size() >= _ENOUGH else _Deputy()


def with_room(function: Callable[..., Result], *arguments: Any) -> Result:
    """Call a function on this thread, or on another if this one's stack is small."""
    deputy = this_thread.deputy
    return function(*arguments) if deputy is None else deputy.call(function, arguments)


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
