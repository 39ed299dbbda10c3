"""Reads metrics in JSON Lines or a JSON array as rows of text."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice, starmap
from typing import Any

from paramsys.errors import InputError, MetricError, ParamsysError
from paramsys.files.json_text import Numeral, json_items, parse_json
from paramsys.files.metrics.bad_rows import bad_row, max_cells, narrowed, row_of, wide_row
from paramsys.files.metrics.header import HEAD_ROWS, STORED_INDEX, Header, n_edges_named, named_header, names_all
from paramsys.files.metrics.transposed import refuse_transposed
from paramsys.files.rows import FileRow
from paramsys.files.source import BLANKS, Lines

_HEAD_RECORDS = 10_000
_METRIC_KEYS = ("metric", "lengths")
# An array of records, or one value spread over lines, is a single document.
_DOCUMENT = re.compile(r"\s*(\[\s*[\[\]{]|[\[{][ \t]*\n)")
_COLUMNS = re.compile(r'\s*\{\s*"[^"]*"\s*:\s*\{')


def is_document(text: str) -> bool:
    """Whether this begins JSON that may hold many metrics on one line."""
    return bool(_DOCUMENT.match(text) or _COLUMNS.match(text))


def json_rows(runs: Iterator[Lines], names: Sequence[str]) -> tuple[Header, Iterator[FileRow | ParamsysError]]:
    """The header, from the keys of the first records, and each record as a row."""
    records = ((n, _flat(n, record, names)) for n, record in _by_row(_records(runs, len(names)), names))
    head = list(islice(records, _HEAD_RECORDS))
    found = list(dict.fromkeys(key for _, record in head if isinstance(record, dict) for key in record))
    if not names_all(found, names):
        top = [record for _, record in head[:HEAD_ROWS] if isinstance(record, dict)]
        refuse_transposed([found, *([_text(record.get(key)) for key in found] for record in top)], names)
    header = named_header(found or names, names)

    def row(number: int, record: dict[str, Any] | ParamsysError) -> FileRow | ParamsysError:
        if isinstance(record, ParamsysError):
            return record
        if unknown := record.keys() - header.headings:
            return bad_row(number, f": the key {min(unknown)!r} is in none of the first {_HEAD_RECORDS:,} rows")
        return FileRow(number, [_text(record.get(key)) for key in header.headings])

    return header, starmap(row, chain(head, records))


def _records(runs: Iterator[Lines], n_edges: int) -> Iterator[tuple[int, Any]]:
    """Each value of an array or of a line, or else the error of that line, with its number."""
    start = next(runs)
    runs = chain([start], runs)
    if not start.text.strip():
        raise MetricError("it is empty")
    if _DOCUMENT.match(start.text):
        text = "".join(run.text for run in runs)
        _refuse_wide(text, n_edges)
        yield from enumerate(json_items(text) if re.match(r"\s*\[\s*[\[\]{]", text) else [parse_json(text)], 1)
        return
    if has_columns := _COLUMNS.match(start.text):
        _refuse_wide(start.text, n_edges)
    for run in runs if has_columns else narrowed(runs, n_edges):
        if isinstance(run, ParamsysError):
            yield row_of(run), run
            continue
        for number, line in enumerate(run.text.split("\n"), run.first):
            if line := line.strip(BLANKS):
                try:
                    yield number, parse_json(line, None)
                except InputError as error:
                    yield number, bad_row(number, f": {error}")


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


def _flat(number: int, record: Any, names: Sequence[str]) -> dict[str, Any] | ParamsysError:
    """A record with a key for each edge."""
    if isinstance(record, ParamsysError):
        return record
    if isinstance(record, list):
        if len(record) != len(names):
            return bad_row(number, f": expected {len(names)} lengths ({', '.join(names)}), but got {len(record)}")
        return dict(zip(names, record, strict=True))
    if not isinstance(record, dict):
        return bad_row(number, ": a metric is a list of lengths or an object with a key for each edge")
    for key in _METRIC_KEYS:
        if isinstance(record.get(key), list | dict) and record.keys().isdisjoint(names):
            inner = _flat(number, record.pop(key), names)
            return record | inner if isinstance(inner, dict) else inner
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


def _refuse_wide(text: str, n_edges: int) -> None:
    """Refuse a JSON document with a list or a record of too many cells. A column of pandas may have any number."""
    limit = max_cells(n_edges)
    for match in re.finditer(rf"[\[{{][^\[\]{{}}]{{{limit},}}", text):
        start, end = match.span()
        is_column = text[start] == "{" and text[max(0, start - 80) : start].rstrip().endswith(":")
        if not is_column and text.count(",", start, end) >= limit:
            raise wide_row(text.count("\n", 0, start) + 1, n_edges)
