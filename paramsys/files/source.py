"""Opens a file or standard input, and tells its container from its first bytes."""

from __future__ import annotations

import gzip
import os
import shutil
import sys
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from paramsys.errors import InputError, LimitError, ParamsysError

STDIN = "-"
_MAGIC = {b"PAR1\x15": "parquet", b"PK\x03\x04": "xlsx", b"\x1f\x8b": "gzip", b"\xd0\xcf\x11\xe0": "xls"}
_MAGIC_BYTES = 5
_FREE_BYTES = 1 << 25
_MAX_PACKING = 100


@dataclass
class Source:
    """An open input. `container` is "parquet" or "xlsx", whose `stream` can seek, or "text"."""

    name: str
    suffix: str
    container: str
    stream: IO[bytes]
    start: bytes = b""
    """The bytes of a text that were taken from the stream already."""


def name_of(path: Any) -> str:
    """What messages call an input."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a file, not {path!r:.80}")
    return "standard input" if path == STDIN else os.fspath(path)


@contextmanager
def located(place: str) -> Iterator[None]:
    """Inside, errors are prefixed with a file's name, and a failure to read is an `InputError`."""
    try:
        yield
    except ParamsysError as error:
        raise prefixed(place, error) from None
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"cannot read {place}: {getattr(error, 'strerror', None) or error}") from None


def prefixed(place: str, error: ParamsysError) -> ParamsysError:
    """The error, with the name of a place before its message."""
    # The words decide only between a comma and a colon.
    joint = ", " if str(error).startswith(("row ", "sheet ")) else ": "
    error.args = (f"{place}{joint}{error}",)
    return error


@contextmanager
def opened(path: Any) -> Iterator[Source]:
    """A file, or standard input for "-", unpacked where it is gzipped."""
    name = name_of(path)
    with ExitStack() as stack:
        if path == STDIN and sys.stdin is None:
            raise InputError("it is closed")
        stream: Any = sys.stdin.buffer if path == STDIN else stack.enter_context(Path(path).expanduser().open("rb"))
        start = stream.read(_MAGIC_BYTES)
        if _container(start) == "gzip":
            stream = stack.enter_context(_unpacked(_rewound(stream, start, stack)))
            start = stream.read(_MAGIC_BYTES)
        container = _container(start)
        suffix = Path(name.lower().removesuffix(".gz")).suffix
        if container in ("xls", "gzip"):
            raise InputError("it is an old or encrypted workbook, or an archive; save it as xlsx or CSV")
        if container == "text" and suffix in (".parquet", ".xlsx"):
            raise InputError(f"its name ends in {suffix}, but it is empty, damaged or of another format")
        yield Source(name, suffix, container, stream if container == "text" else _rewound(stream, start, stack), start)


def check_packing(unpacked: int, packed: int) -> None:
    """Refuse a small file that unpacks into a large one, which would fill the memory or the disk."""
    if unpacked > max(_FREE_BYTES, _MAX_PACKING * packed):
        raise LimitError(
            f"it unpacks to more than {_FREE_BYTES >> 20} MiB and {_MAX_PACKING} times its size. If that is meant, "
            "give it unpacked, or as CSV."
        )


def _unpacked(packed: IO[bytes]) -> gzip.GzipFile:
    """A gzip stream that has been unpacked once to nowhere, so that one too large is refused before it is parsed."""
    stream = gzip.GzipFile(fileobj=packed)
    while stream.read(1 << 20):
        check_packing(stream.tell(), packed.tell())
    stream.seek(0)
    return stream


def _container(start: bytes) -> str:
    return next((container for magic, container in _MAGIC.items() if start.startswith(magic)), "text")


def _rewound(stream: IO[bytes], start: bytes, stack: ExitStack) -> IO[bytes]:
    """The stream from its start. A pipe cannot go back, so it is copied to disk."""
    if not stream.seekable():
        copy = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        copy.write(start)
        shutil.copyfileobj(stream, copy)
        stream = copy
    stream.seek(0)
    return stream
