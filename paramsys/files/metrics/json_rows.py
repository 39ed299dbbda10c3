"""Reads metrics in JSON Lines or a JSON array as rows of text."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any

from paramsys.errors import InputError, MetricError
from paramsys.files.json_text import Numeral, json_items, parse_json
from paramsys.files.metrics.header import HEAD_ROWS, STORED_INDEX, Header, n_edges_named, named_header
from paramsys.files.metrics.transposed import refuse_transposed
from paramsys.files.metrics.wide_rows import WideRow, narrowed, refuse_wide_json
from paramsys.files.rows import FileRow
from paramsys.files.source import BLANKS

_HEAD_RECORDS = 10_000
_METRIC_KEYS = ("metric", "lengths")
# An array of records, or one value spread over lines, is a single document.
_DOCUMENT = re.compile(r"\s*(\[\s*[\[\]{]|[\[{][ \t]*\n)")
_COLUMNS = re.compile(r'\s*\{\s*"[^"]*"\s*:\s*\{')


def is_document(text: str) -> bool:
    """Whether this begins JSON that may hold many metrics on one line."""
    return bool(_DOCUMENT.match(text) or _COLUMNS.match(text))


def json_rows(
    texts: Iterator[tuple[int, str]], names: Sequence[str]
) -> tuple[Header, Iterator[FileRow | tuple[int, str]]]:
    """The header, from the keys of the first records, and each record as a row or else a fault."""
    records = ((number, _flat(record, names)) for number, record in _by_row(_records(texts, len(names)), names))
    head = list(islice(records, _HEAD_RECORDS))
    counts = Counter(key for _, record in head if isinstance(record, dict) for key in record)
    if n_edges_named(list(counts), names) < len(names):
        top = [record for _, record in head[:HEAD_ROWS] if isinstance(record, dict)]
        refuse_transposed([list(counts), *([_text(record.get(key)) for key in counts] for record in top)], names)
    header = named_header(list(counts) or names, names)
    keys = header.headings

    def rows() -> Iterator[FileRow | tuple[int, str]]:
        for number, record in chain(head, records):
            if isinstance(record, str):
                yield number, record
            elif unknown := record.keys() - keys:
                yield number, f": the key {min(unknown)!r} is in none of the first {_HEAD_RECORDS:,} rows"
            else:
                yield FileRow(number, [_text(record.get(key)) for key in keys])

    return header, rows()


def _records(texts: Iterator[tuple[int, str]], n_edges: int) -> Iterator[tuple[int, Any]]:
    line, text = next(texts)
    if not text.strip():
        raise MetricError("it is empty")
    if _DOCUMENT.match(text):
        text += "".join(more for _, more in texts)
        refuse_wide_json(text, n_edges)
        yield from enumerate(json_items(text) if re.match(r"\s*\[\s*[\[\]{]", text) else [parse_json(text)], 1)
        return
    texts = chain([(line, text)], texts)
    if _COLUMNS.match(text):
        refuse_wide_json(text, n_edges)
    else:
        texts = narrowed(texts, n_edges)
    for first, lines in texts:
        if isinstance(lines, WideRow):
            yield first, InputError(lines.fault.removeprefix(": "))
        for number, one in enumerate(lines.split("\n"), first):
            if one := one.strip(BLANKS):
                try:
                    yield number, parse_json(one, None)
                except InputError as error:
                    yield number, error


def _by_row(records: Iterator[tuple[int, Any]], names: Sequence[str]) -> Iterable[tuple[int, Any]]:
    """The records, or the rows of the one object that pandas' to_json writes: {column: {index: cell}}."""
    first = list(islice(records, 2))
    table = first[0][1] if len(first) == 1 else None
    if not isinstance(table, dict) or not all(isinstance(column, dict) for column in table.values()):
        return chain(first, records)
    index = list(dict.fromkeys(key for column in table.values() for key in column))
    if not n_edges_named(list(table), names) and n_edges_named(index, names) and table.keys().isdisjoint(_METRIC_KEYS):
        return enumerate(({STORED_INDEX: key} | record for key, record in table.items()), 1)  # orient="index"
    if not n_edges_named(list(table), names) and "0" not in table:
        return first
    rows = ({STORED_INDEX: key} | {name: column.get(key) for name, column in table.items()} for key in index)
    return enumerate(rows, 1)


def _flat(record: Any, names: Sequence[str]) -> dict[str, Any] | str:
    """A record with a key for each edge, or what is wrong with it."""
    if isinstance(record, InputError):
        return f": {record}"
    if isinstance(record, list):
        if len(record) != len(names):
            return f": expected {len(names)} lengths ({', '.join(names)}), but got {len(record)}"
        return dict(zip(names, record, strict=True))
    if not isinstance(record, dict):
        return ": a metric is a list of lengths or an object with a key for each edge"
    for key in _METRIC_KEYS:
        if isinstance(record.get(key), list | dict) and record.keys().isdisjoint(names):
            inner = _flat(record.pop(key), names)
            return inner if isinstance(inner, str) else record | inner
    return record


def _text(value: Any) -> str:
    if isinstance(value, str):
        text = value.strip(BLANKS)
        return text if text.isascii() else text.encode(errors="backslashreplace").decode()  # a lone surrogate
    return "" if value is None else _dumped(value)


def _dumped(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_dumped, value))}]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{json.dumps(key)}: {_dumped(item)}" for key, item in value.items()) + "}"
    return value if isinstance(value, Numeral) else json.dumps(value)
