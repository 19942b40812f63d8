"""Compiles annotated functions with numba, on first use, into a cache that is never stale."""

import contextlib
import copy
import functools
import hashlib
import inspect
import typing
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar

import llvmlite.binding as llvm
from numba import config, types
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher

from tieline.common.interrupts import uninterrupted
from tieline.engine.cache import DiskCache
from tieline.engine.memory import MATRIX, VECTOR, Array, Matrix, Vector
from tieline.engine.stack import this_thread, with_room

Function = TypeVar("Function", bound=Callable[..., Any])

_TYPES = {
    int: types.int64,
    float: types.float64,
    bool: types.boolean,
    Vector: VECTOR,
    Matrix: MATRIX,
    # Read-only, so that any array matches; entries write through `data(array)`.
    Array: types.Array(types.float64, 1, "C", readonly=True),
}
_LONGEST_INLINED = 12  # lines
_OPTIONS = {
    "no_rewrites": True,
    "nopython": True,
    "error_model": "numpy",
    "_nrt": False,
    "no_cfunc_wrapper": True,
}


def compiled(function: Function) -> Function:
    """A function that only compiled code calls. Its annotations are its one signature."""
    return typing.cast(Function, _Dispatcher(function, no_cpython_wrapper=True))


def entry(function: Function) -> Function:
    """A compiled function that Python calls, with numbers and flat contiguous float arrays."""
    return typing.cast(Function, _Entry(function, nogil=True))


def callback_address(function: Callable[..., None]) -> int:
    """The address at which kernels can call a function, by C's convention."""
    result = with_room(_callback(function).result)
    return int(result.library.get_pointer_to_function(result.fndesc.llvm_cfunc_wrapper_name))


@functools.cache
def _callback(function: Callable[..., None]) -> "_Dispatcher":
    return _Dispatcher(function, no_cfunc_wrapper=False)


def _numba_type(annotation: Any) -> Any:
    if annotation in _TYPES:
        return _TYPES[annotation]
    fields = [_numba_type(field) for field in typing.get_type_hints(annotation).values()]
    return types.BaseTuple.from_types(fields, annotation)


class _Dispatcher(CPUDispatcher):  # type: ignore[misc]
    """Compiles one signature, once.

    numba's own would compile another for each literal argument, and would optimise every callee
    again inside each of its callers, which triples the time. Here only short functions are copied
    into their callers; the others are called by a symbol whose name is the same in every process.
    """

    def __init__(self, function: Callable[..., Any], **options: bool) -> None:
        super().__init__(function, targetoptions=_OPTIONS | options)
        self._symbols_loaded = False
        self._result: Any = None

    @functools.cached_property
    def _is_short(self) -> bool:
        return len({line for *_, line in self.py_func.__code__.co_lines()}) <= _LONGEST_INLINED

    @functools.cached_property
    def _argument_types(self) -> tuple[Any, ...]:
        hints = typing.get_type_hints(self.py_func)
        return tuple(_numba_type(hint) for name, hint in hints.items() if name != "return")

    @functools.cached_property
    def _fingerprint(self) -> str:
        """A hash of the code, the constants that it reads, and what it needs of its callees."""
        code = self.py_func.__code__
        constants = [value for value in code.co_consts if value is not self.py_func.__doc__]
        pieces = [_engine_source(), code.co_code, code.co_names, constants, self.targetoptions]
        read = [*map(self.py_func.__globals__.get, code.co_names)]
        for module in [value for value in read if inspect.ismodule(value)]:
            members = map(vars(module).get, code.co_names)
            read += [member for member in members if isinstance(member, int | float)]
        pieces += map(_describe, [*self._argument_types, *read])
        return hashlib.sha256(repr(pieces).encode()).hexdigest()[:24]

    def _load_symbols(self) -> None:
        """Make every function that this one calls by symbol ready."""
        if not self._symbols_loaded:
            for name in self.py_func.__code__.co_names:
                callee = self.py_func.__globals__.get(name)
                if isinstance(callee, _Dispatcher):
                    callee._load_symbols() if callee._is_short else callee.result()
            self._symbols_loaded = True

    def result(self) -> Any:
        """numba's record of the compiled function. An interrupt takes effect between functions."""
        if self._result is None:
            self._load_symbols()
            with uninterrupted(), global_compiler_lock, _small_loops():
                if self._result is None:
                    self._cache = DiskCache(self.py_func, self._fingerprint, self.targetctx)
                    self.compile(self._argument_types)
                    self.disable_compile()
                    self._offer_to_callers(*self.overloads.values())
                    (self._result,) = self.overloads.values()
        return self._result

    def _offer_to_callers(self, result: Any) -> None:
        description, libraries = copy.copy(result.fndesc), [result.library]
        if not self._is_short:
            address = result.library.get_pointer_to_function(description.llvm_func_name)
            description.mangled_name, libraries = f"{self.__module__}.{self.__name__}", []
            llvm.add_symbol(description.mangled_name, address)
        self.targetctx.insert_user_function(self, description, libraries)

    def get_overload(self, _: Any) -> Any:
        return self

    def get_call_template(self, args: Any, keywords: Any) -> Any:
        self.result()
        return super().get_call_template(args, keywords)

    def _compile_for_args(self, *_: Any) -> Any:
        self.result()
        return self


class _Entry(_Dispatcher):
    def __call__(self, *arguments: Any) -> Any:
        if this_thread.deputy is None:  # spares the usual case a call
            return _call(self, *arguments)
        return with_room(_call, self, *arguments)


_call = CPUDispatcher.__call__


def _describe(value: Any) -> Any:
    """What matters to compiled code of a type or a global that it uses."""
    if isinstance(value, _Dispatcher):
        needs = value._fingerprint if value._is_short else str(value.result().signature)
        return value.__module__, value.__name__, needs
    if isinstance(value, types.BaseNamedTuple):
        return value.instance_class.__module__, value.fields, [*map(_describe, value.types)]
    if isinstance(value, type) and issubclass(value, tuple):
        return _describe(_numba_type(value))
    return getattr(value, "__name__", None) or str(value)


@functools.cache
def _engine_source() -> str:
    files = [Path(__file__), Path(__file__).with_name("memory.py")]
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


@contextlib.contextmanager
def _small_loops() -> Iterator[None]:
    """Loops over a few components run and compile faster when LLVM does not vectorise them."""
    before = config.LOOP_VECTORIZE
    config.LOOP_VECTORIZE = 0
    try:
        yield
    finally:
        config.LOOP_VECTORIZE = before
