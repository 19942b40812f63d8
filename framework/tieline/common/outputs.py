"""Writes a file whole or not at all."""

import contextlib
import os
import shutil
from pathlib import Path

from tieline.common.errors import InputError


def write_text(path: str | os.PathLike[str], text: str, encoding: str = "utf-8") -> Path:
    """Write text to a file. A failure leaves any older file as it was."""
    target = Path(os.path.realpath(path))  # a link stays a link
    draft = target.parent / f".{target.name}.{os.getpid()}"
    try:
        if Path(path).exists() and not Path(path).is_file():  # a device or a pipe is not replaced
            Path(path).write_text(text, encoding, errors="replace", newline="")
        else:
            draft.write_text(text, encoding, errors="replace", newline="")
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
    except OSError as error:
        raise InputError(f"Cannot write {Path(path)}: {error.strerror}.") from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
    return Path(path)
