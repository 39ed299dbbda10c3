"""Decodes a text input piece by piece, whatever its encoding and line ends."""

from __future__ import annotations

import codecs
import io
import re
import unicodedata
import warnings
from collections.abc import Iterator

from paramsys.errors import InputError
from paramsys.files.source import Source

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
_INVISIBLE = "\ufeff\u200b\u200e\u200f\u2060"
BLANKS = " \t\n\x0b\x0c\xa0\u2009\u202f\u3000" + _INVISIBLE


def heading_key(heading: str) -> str:
    """What is left of a heading without its letter case, spaces and underscores."""
    return re.sub(rf"[\s_{_INVISIBLE}]", "", unicodedata.normalize("NFKC", heading)).casefold()


def pieces(source: Source, encoding: str | None, size: int | None = None) -> Iterator[tuple[int, str]]:
    """Runs of whole lines of about `size` bytes, each ending in a line feed, with the number of the first."""
    line = 1
    begun: list[str] = []
    for text in _decoded(source, encoding, size or PIECE_BYTES):
        whole, end, rest = text.rpartition("\n")
        if end:
            yield line, _unfenced("".join([*begun, whole, end]))
            line += whole.count("\n") + 1
            begun.clear()
        begun.append(rest)
        if sum(map(len, begun)) > _MAX_LINE:
            raise InputError(f"row {line} is too long; give each metric, or each edge, a line of its own")
    if rest := "".join(begun).rstrip("\x1a"):  # DOS ends a file with Ctrl-Z
        yield line, _unfenced(rest + "\n")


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
