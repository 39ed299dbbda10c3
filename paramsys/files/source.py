"""The first stage of reading: opens a file or standard input, tells its container, and decodes a text."""

from __future__ import annotations

import codecs
import gzip
import io
import os
import re
import shutil
import sys
import tempfile
import warnings
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, NamedTuple

from paramsys.errors import InputError, LimitError, ParamsysError

STDIN = "-"
_MAGIC = {b"PAR1\x15": "parquet", b"PK\x03\x04": "xlsx", b"\x1f\x8b": "gzip", b"\xd0\xcf\x11\xe0": "xls"}
_MAGIC_BYTES = 5
_FREE_BYTES = 1 << 25
_MAX_PACKING = 100
"""A file may unpack to this many times its size, or else to `_FREE_BYTES`."""
PIECE_BYTES = 1 << 22
_MAX_LINE = 1 << 26
# UTF-32 comes first, since its mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_DECLARED = re.compile(rb"\s*<\?xml[^>]*encoding=[\"']([\w.-]+)")
# A Western letter in UTF-8. With it, a byte that is not UTF-8 is a stray one, and no sign of a code page.
_UTF8_ACCENT = re.compile(rb"[A-Za-z]\xc3[\x80-\xbf][\x00-\x7f]")
_CODE_PAGES = ["cp1250", "cp1251", "cp1253", "cp1254", "cp850", "mac_roman", "cp932", "gb18030", "big5", "cp949"]
INVISIBLE = "\ufeff\u200b\u200e\u200f\u2060"
BLANKS = " \t\n\x0b\x0c\xa0\u2009\u202f\u3000" + INVISIBLE


@dataclass
class Source:
    """An open input. `container` is "parquet" or "xlsx", whose `stream` can seek, or "text"."""

    name: str
    suffix: str
    container: str
    stream: IO[bytes]
    start: bytes = b""
    """The bytes of a text that were taken from the stream already."""


class Lines(NamedTuple):
    """A run of whole lines, each of which ends in a line feed, and the number of the first."""

    first: int = 1
    text: str = ""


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
def opened(path: Any, sheet: str | int | None = None) -> Iterator[Source]:
    """A file, or standard input for "-", unpacked where it is gzipped. Only a workbook may have a `sheet` chosen."""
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
        if sheet is not None and container != "xlsx":
            raise InputError(f"it is not an xlsx workbook, so it has no sheet {sheet!r}")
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


def pieces(source: Source, encoding: str | None, size: int | None = None) -> Iterator[Lines]:
    """A text in runs of about `size` bytes, whatever its encoding and line ends."""
    line = 1
    begun: list[str] = []
    for text in _decoded(source, encoding, size or PIECE_BYTES):
        whole, end, rest = text.rpartition("\n")
        if end:
            yield Lines(line, _unfenced("".join([*begun, whole, end])))
            line += whole.count("\n") + 1
            begun.clear()
        begun.append(rest)
        if sum(map(len, begun)) > _MAX_LINE:
            raise InputError(f"row {line} is too long; give each metric, or each edge, a line of its own")
    if rest := "".join(begun).rstrip("\x1a"):  # DOS ends a file with Ctrl-Z
        yield Lines(line, _unfenced(rest + "\n"))


def _unfenced(text: str) -> str:
    """Text that was copied from Markdown, without its code fence."""
    return re.sub(r"(?m)^```\w*$", "", text) if "`" in text else text


def _decoded(source: Source, encoding: str | None, size: int) -> Iterator[str]:
    data = source.start + source.stream.read(size)
    stated = _stated_encoding(data, encoding)
    decoder = _decoder(stated or "utf-8")
    may_guess = stated is None
    newlines = io.IncrementalNewlineDecoder(None, translate=True)
    line = 1
    while True:
        pending = decoder.getstate()[0]
        try:
            text = decoder.decode(data, final=not data)
        except UnicodeError as error:
            before = (pending + data)[: getattr(error, "start", 0)]
            if may_guess and b"\0" in data:
                raise InputError("it is not plain text, Parquet or xlsx") from None
            if not may_guess or not before.isascii() or _UTF8_ACCENT.search(data):
                line += before.count(b"\n")
                raise InputError(
                    f"row {line} is not valid {getattr(error, 'encoding', stated)}; save the file as UTF-8, or "
                    "name its encoding (--encoding, or encoding= in Python)"
                ) from None
            data = pending + data
            may_guess = False
            decoder = _decoder(_code_page(data, source.name))
            continue
        if "\0" in text:
            line += text.count("\n", 0, text.index("\0"))
            raise InputError(f"row {line} holds a NUL character, so the file is not plain text, Parquet or xlsx")
        may_guess = may_guess and text.isascii()
        text = newlines.decode(text.replace("\ufeff", ""), final=not data)
        line += text.count("\n")
        yield text
        if not data:
            return
        data = source.stream.read(size)


def _decoder(encoding: str) -> codecs.IncrementalDecoder:
    try:
        "".encode(encoding)  # refuses codecs that are not of text, such as hex
        return codecs.getincrementaldecoder(encoding)()
    except (LookupError, TypeError, ValueError):
        raise InputError(f"there is no encoding {encoding!r}") from None


def _stated_encoding(data: bytes, encoding: str | None) -> str | None:
    for mark, name in _MARKS.items():
        if data.startswith(mark):
            return name
    if encoding is not None:
        return encoding
    # Without a mark, UTF-16 shows in the zero half of each ASCII character.
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if abs(even - odd) > len(data[:400]) // 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    declared = _DECLARED.match(data)
    return declared[1].decode() if declared else None


def _code_page(data: bytes, name: str) -> str:
    """The legacy encoding that fits best, with a warning. It can change only names: digits are the same in all."""
    sample = b"\n".join([line for line in data.splitlines() if not line.isascii()][:200])
    encoding = "cp1252"
    # Detection is poor on a few accents, which are most often Western; other scripts come in runs.
    if re.search("\ufffd|[^\0-\x7f]{4}", sample.decode(encoding, "replace")):
        from charset_normalizer import from_bytes

        best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
        encoding = "latin-1" if best is None else best.encoding
    warnings.warn(
        f"{name} is not UTF-8, and is read as {encoding}. If its text comes out wrong, name its encoding "
        "(--encoding, or encoding= in Python).",
        stacklevel=2,
    )
    return encoding


@contextmanager
def parquet_errors() -> Iterator[None]:
    """Inside, what Arrow cannot read is an `InputError`."""
    import pyarrow as pa

    try:
        yield
    except pa.ArrowException as error:
        raise InputError(f"it is not a readable Parquet file ({error})") from None
