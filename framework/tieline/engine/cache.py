"""Where compiled solvers are kept between runs."""

import contextlib
import functools
import hashlib
import logging
import os
import pickle
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import llvmlite
import numba
import platformdirs
from numba.core import caching, serialize
from numba.core.compiler import CompileResult

from tieline.common.errors import InputError
from tieline.common.outputs import write_bytes

_CHECKSUM_SIZE = hashlib.sha256().digest_size


@functools.cache
def cache_folder() -> Path:
    """`TIELINE_CACHE`, or the user's cache folder, or a temporary one if neither can be written."""
    folder = Path(os.environ.get("TIELINE_CACHE") or platformdirs.user_cache_dir("tieline"))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        logging.getLogger("tieline").warning(
            "Cannot write to %s, so the solvers are compiled on every run. "
            "Set TIELINE_CACHE to a folder that can be written.",
            folder,
        )
        return Path(_temporary_folder().name)
    return folder


@functools.cache
def _temporary_folder() -> "tempfile.TemporaryDirectory[str]":
    return tempfile.TemporaryDirectory(prefix="tieline-")


class DiskCache(caching.NullCache):  # type: ignore[misc]
    """The file of one function, named by a hash of all that its machine code depends on.

    numba's own cache goes by the date of one source file, loads damaged code unchecked, and lets
    machines of different CPUs overwrite each other's files.
    """

    def __init__(self, function: Callable[..., Any], fingerprint: str, context: Any) -> None:
        machine = context.codegen().magic_tuple()  # the system, the CPU and its features
        tools = llvmlite.__version__, sys.implementation.cache_tag
        self._key = repr((function.__module__, fingerprint, machine, tools)).encode()
        name = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"
        tag = hashlib.sha256(self._key).hexdigest()[:24]
        self._file = cache_folder() / f"numba-{numba.__version__}" / f"{name}-{tag}.nbc"

    def _checksum(self, content: bytes) -> bytes:
        return hashlib.sha256(self._key + content).digest()

    def load_overload(self, _: Any, context: Any) -> Any:
        try:
            stored = self._file.read_bytes()
        except OSError:
            stored = b""
        checksum, content = stored[:_CHECKSUM_SIZE], stored[_CHECKSUM_SIZE:]
        if checksum != self._checksum(content):  # absent or damaged, and so compiled anew
            _announce_compilation()
            return None
        context.refresh()
        return CompileResult._rebuild(context, *pickle.loads(content))

    def save_overload(self, _: Any, result: Any) -> None:
        if not result.library.has_dynamic_globals:  # addresses that hold in this process only
            content = serialize.dumps(result._reduce())
            with contextlib.suppress(OSError, InputError):  # a full disk only costs time
                self._file.parent.mkdir(exist_ok=True)
                write_bytes(self._file, self._checksum(content) + content)


@functools.cache
def _announce_compilation() -> None:
    logging.getLogger("tieline").warning(
        "Compiling tieline's solvers. This happens once, and can take a minute."
    )
