"""The one writer of files: each is written whole or not at all, and never over an input."""

import contextlib
import os
import secrets
import shutil
import stat
from collections.abc import Iterator
from pathlib import Path

from tieline.common.errors import InputError

_Identity = tuple[int, int, int, int]
_Files = dict[_Identity, bool]  # and whether each is one to add to
_inputs: _Files = {}
_commands: list[_Files] = []  # while one runs: the existing files that it will write


@contextlib.contextmanager
def one_command() -> Iterator[None]:
    """The span of a command, which knows only its own inputs and outputs."""
    before = dict(_inputs)
    _inputs.clear()
    _commands.append({})
    try:
        yield
    finally:
        _commands.pop()
        _inputs.clear()
        _inputs.update(before)


def note_input(
    path: str | os.PathLike[str], *, only_in_commands: bool = False, updatable: bool = False
) -> None:
    """Keep a file that is read from being replaced, under any of its names."""
    if (identity := _identity(path)) and (_commands or not only_in_commands):
        if _commands and identity in _commands[-1] and not (updatable and _commands[-1][identity]):
            raise _overwrites(path)
        _inputs[identity] = updatable and _inputs.get(identity, True)


def check_output(path: str | os.PathLike[str], *, update: bool = False) -> Path:
    """The path, if a file can go there. Commands ask this before their work.

    An `update` keeps what the file holds, so it may be of an input that is `updatable`.
    """
    target = Path(path)
    if target.is_dir():
        raise InputError(f"Cannot write {target}: it is a folder.")
    if not target.parent.is_dir():
        raise InputError(f"Cannot write {target}: there is no folder {str(target.parent)!r}.")
    if identity := _identity(target):
        if identity in _inputs and not (update and _inputs[identity]):
            raise _overwrites(target)
        if _commands:
            _commands[-1][identity] = update
    return target


def write_text(
    path: str | os.PathLike[str], text: str, encoding: str = "utf-8", *, update: bool = False
) -> Path:
    """Write text to a file. A failure leaves any older file as it was."""
    return write_bytes(path, text.encode(encoding, errors="replace"), update=update)


def write_bytes(path: str | os.PathLike[str], content: bytes, *, update: bool = False) -> Path:
    """Write a file. A failure leaves any older file as it was."""
    named = check_output(path, update=update)
    target = Path(os.path.realpath(named))  # a link stays a link
    draft = target.parent / f".tieline-{secrets.token_hex(8)}"
    try:
        if named.exists() and not named.is_file():  # a device or a pipe is not replaced
            named.write_bytes(content)
        else:
            draft.write_bytes(content)
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
    except OSError as error:
        raise InputError(f"Cannot write {named}: {error.strerror}.") from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
    return named


def _identity(path: str | os.PathLike[str]) -> _Identity | None:
    """The same for a file's links, and another once it has changed. None for a pipe or nothing."""
    with contextlib.suppress(OSError, ValueError):
        if stat.S_ISREG((about := Path(path).stat()).st_mode):
            return about.st_dev, about.st_ino, about.st_size, about.st_mtime_ns
    return None


def _overwrites(path: str | os.PathLike[str]) -> InputError:
    return InputError(
        f"{Path(path)} is an input, and would be overwritten. Choose another name or folder for "
        "the output."
    )
