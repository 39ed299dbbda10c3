"""The formats in which a table can be written, and the conventions that reading it back must know."""

from __future__ import annotations

import os
from collections.abc import Container
from itertools import chain, count
from pathlib import Path

from paramsys.errors import InputError

_SUFFIXES = {".csv": "csv", ".tsv": "tsv", ".parquet": "parquet", ".json": "json", ".jsonl": "jsonl", ".tex": "latex"}
FORMATS = tuple(_SUFFIXES.values())
FORMULA_START = r"'*(?:\s*[=+\-@]|[\t\r])"
"""A spreadsheet would run a cell that begins so. Such a cell is written with one more apostrophe in front."""


def table_format(path: str | os.PathLike[str], stated: str | None) -> str:
    """The format that is stated, or else the one that the file's name ends in."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a file, not {path!r:.80}")
    if stated is not None and stated not in FORMATS:
        raise InputError(f"there is no format {stated!r}; the formats are {', '.join(FORMATS)}")
    if (found := stated or _SUFFIXES.get(Path(path).suffix.lower())) is None:
        raise InputError(
            f"cannot tell the format of {path}: end its name in one of {', '.join(_SUFFIXES)}, or name a format "
            "(--format, or format= in Python)"
        )
    return found


def unused(name: str, taken: Container[str]) -> str:
    """The name of a column, with a number after it where it is taken."""
    candidates = chain([name], (f"{name}_{i}" for i in count(2)))
    return next(candidate for candidate in candidates if candidate not in taken)
