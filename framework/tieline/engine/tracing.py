"""Runs other people's NumPy on symbols, and explains where that cannot work."""

import contextlib
import os
import sysconfig
import threading
import traceback
import types
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from tieline.engine.numpy_rules import NO_SOLVERS, RULES, Untraceable
from tieline.engine.symbols import apply_ufunc, as_objects, graph_of, traced

Result = TypeVar("Result")

_FILLED = ("zeros", "ones", "empty", "full", "eye", "identity")
_FILLED_LIKE = ("zeros_like", "ones_like", "empty_like", "full_like")
_CONVERTERS = ("array", "asarray", "asanyarray", "copy", "arange", "linspace")
# With the separator, or a plugin installed as tieline_x would count as the framework.
_LIBRARIES = (f"{Path(__file__).parents[1]}{os.sep}", f"{Path(np.__file__).parent}{os.sep}")
_swapping = threading.RLock()


class TraceError(Exception):
    """A function failed on symbols. The message shows the line, and what to write instead."""


def trace(function: Callable[[], Result], passing: tuple[type[Exception], ...] = ()) -> Result:
    """Call a function that computes on symbols. Errors of the `passing` types go through.

    Code that fills an array from `np.zeros` fails, since floats cannot hold symbols. It is run
    again with the `np` of its modules replaced by one that makes object arrays.
    """
    namespaces: dict[int, dict[str, Any]] = {}
    while True:
        try:
            with np.errstate(all="ignore"), _symbolic_numpy(namespaces.values()):
                return function()
        except passing:
            raise
        except Exception as error:
            frames = [frame for frame, _ in traceback.walk_tb(error.__traceback__)]
            involved = {
                id(f.f_globals): f.f_globals for f in frames if _is_users(f.f_code.co_filename)
            }
            if involved.keys() <= namespaces.keys():
                raise TraceError(_explanation(error)) from error
            namespaces |= involved


def _is_users(filename: str) -> bool:
    if filename.startswith("<"):  # typed at a prompt, unless it is generated or frozen code
        return not filename.startswith(("<frozen", "<attrs"))
    standard = sysconfig.get_path("stdlib")
    in_standard = filename.startswith(standard) and "site-packages" not in filename
    return not (in_standard or filename.startswith(_LIBRARIES) or _in_scipy(filename))


def _in_scipy(filename: str) -> bool:
    return "scipy" in Path(filename).parts


def _explanation(error: Exception) -> str:
    cause: BaseException | None = error
    while cause is not None and not isinstance(cause, Untraceable):
        cause = cause.__cause__
    reason = str(cause) if cause else f"{type(error).__name__}: {error}"
    if isinstance(error, IndexError) and "boolean" in reason:
        reason = "A traced mask cannot be an index. Write tl.where(condition, a, b)."
    if isinstance(error, TypeError) and "has no callable" in reason:
        reason = (
            "NumPy cannot apply a function to an array that mixes traced values and floats. "
            "Write `import numpy as np` at the top of the module, and make the array with it."
        )
    if isinstance(error, ValueError) and "read-only" in reason:
        reason = "p is read-only, since all parts share it. Change a copy: k = p.k.copy()."
    frames = traceback.extract_tb(error.__traceback__)
    if any(_in_scipy(frame.filename) for frame in frames):
        reason = f"SciPy's routines cannot be traced. {NO_SOLVERS}"
    return f"{users_line(frames)}\n{reason}"


def users_line(frames: traceback.StackSummary) -> str:
    """The place and the text of the innermost line that is not a library's."""
    frame = ([frame for frame in frames if _is_users(frame.filename)] or frames)[-1]
    return f"{frame.filename}, line {frame.lineno}, in {frame.name}:\n    {frame.line}"


@contextlib.contextmanager
def _symbolic_numpy(namespaces: Iterable[dict[str, Any]]) -> Iterator[None]:
    with _swapping:
        stand_ins = _stand_ins(threading.get_ident())
        swapped = [
            (namespace, name, value)
            for namespace in namespaces
            for name, value in list(namespace.items())
            if id(value) in stand_ins
        ]
        try:
            for namespace, name, value in swapped:
                namespace[name] = stand_ins[id(value)]
            yield
        finally:
            for namespace, name, value in swapped:
                namespace[name] = value


def _stand_ins(thread: int) -> dict[int, Any]:
    """For NumPy and its array makers, by identity, versions whose arrays can hold symbols."""

    def filled(make: Callable[..., Any]) -> Callable[..., Any]:
        def make_objects(*args: Any, **options: Any) -> Any:
            if threading.get_ident() != thread:
                return make(*args, **options)
            if graph_of(args) is not None:
                return traced(make(*args, **{**options, "dtype": object}))
            return as_objects(make(*args, **options))

        return make_objects

    def converter(convert: Callable[..., Any]) -> Callable[..., Any]:
        def keep_symbols(value: Any, *args: Any, **options: Any) -> Any:
            if threading.get_ident() != thread:
                return convert(value, *args, **options)
            if graph_of([value]) is None or convert in (np.copy, np.linspace):
                return as_objects(convert(value, *args, **options))
            return traced(convert(value, **{**options, "dtype": object}))

        return keep_symbols

    class Ufunc:
        """Takes plain object arrays that mix symbols and floats, which NumPy's own does not."""

        def __init__(self, ufunc: np.ufunc) -> None:
            self._ufunc = ufunc

        def __getattr__(self, name: str) -> Any:
            return getattr(self._ufunc, name)

        def __call__(self, *args: Any, **options: Any) -> Any:
            if graph_of(args) is None or options:
                return self._ufunc(*args, **options)
            return apply_ufunc(self._ufunc, "__call__", *args)

    replaced: dict[str, Any] = {name: filled(getattr(np, name)) for name in _FILLED + _FILLED_LIKE}
    replaced |= {name: converter(getattr(np, name)) for name in _CONVERTERS}
    replaced |= {ufunc.__name__: Ufunc(ufunc) for ufunc in RULES}
    module = types.ModuleType("numpy")
    vars(module).update(replaced, __getattr__=lambda name: getattr(np, name))
    return {id(np): module} | {id(getattr(np, name)): new for name, new in replaced.items()}
