"""Writes a file whole or not at all."""

from __future__ import annotations

import os
import secrets
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from paramsys.errors import InputError, ParamsysError

_MAX_LINKS = 40


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` once the block ends without an error."""
    given = Path(path).expanduser()
    target = Path(os.path.realpath(given))
    if os.path.isdir(target):
        raise InputError(f"cannot write {path}: it is a folder")
    if not os.path.isdir(target.parent):
        raise InputError(f"cannot write {path}: there is no folder {given.parent}")
    # A name may have 255 bytes, and a character takes up to four.
    partial = target.with_name(f".{target.name[:25]}.{secrets.token_hex(4)}.partial")
    try:
        if (descriptor := _descriptor(given)) is not None:
            if sys.stdout is not None:
                sys.stdout.flush()
            with os.fdopen(os.dup(descriptor), "wb") as file:
                yield file
            return
        if given.exists() and not given.is_file():  # a pipe or a device, which must not be replaced
            with given.open("wb") as file:
                yield file
            return
        try:
            with partial.open("xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            with suppress(OSError):
                shutil.copymode(target, partial)
            partial.replace(target)
        finally:
            with suppress(OSError):
                partial.unlink()
    except BrokenPipeError:
        raise
    except OSError as error:
        raise ParamsysError(f"cannot write {path}: {error.strerror or error}") from None


def _descriptor(path: Path) -> int | None:
    """The open file that a name such as /dev/stdout stands for. To open it anew would lose what it holds."""
    for _ in range(_MAX_LINKS):
        if path.name.isdecimal() and os.path.realpath(path.parent) == os.path.realpath("/dev/fd"):
            return int(path.name) if os.path.lexists(path) else None
        if not path.is_symlink():
            break
        path = path.parent / path.readlink()
    return None
