"""The one writer of files: each is written whole or not at all."""

import contextlib
import os
import secrets
import shutil
from pathlib import Path

from tieline.common.errors import InputError


def check_output(path: str | os.PathLike[str]) -> Path:
    """The path, if a file can go there. Commands ask this before their work."""
    target = Path(path)
    if target.is_dir():
        raise InputError(f"Cannot write {target}: it is a folder.")
    if not target.parent.is_dir():
        raise InputError(f"Cannot write {target}: there is no folder {str(target.parent)!r}.")
    return target


def write_text(path: str | os.PathLike[str], text: str, encoding: str = "utf-8") -> Path:
    """Write text to a file. A failure leaves any older file as it was."""
    return write_bytes(path, text.encode(encoding, errors="replace"))


def write_bytes(path: str | os.PathLike[str], content: bytes) -> Path:
    """Write a file. A failure leaves any older file as it was."""
    named = check_output(path)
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
