"""Prints fields, columns and JSON, and sends tables to a file or to standard output."""

from __future__ import annotations

import json
import os
import sys
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from paramsys.errors import InputError
from paramsys.export.formats import table_format

STDOUT = "-"
_HEADINGS = "paramsys.headings"


def print_json(value: Any) -> None:
    """Print one JSON value."""
    click.echo(json.dumps(value))


def print_fields(fields: Mapping[str, Any]) -> None:
    """Print each name beside its value."""
    print_columns([[f"{name}:", value] for name, value in fields.items()])


def print_columns(rows: Sequence[Sequence[Any]]) -> None:
    """Print rows in aligned columns."""
    texts = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
    encoding = sys.stdout.encoding or "utf-8"
    for row in texts:
        line = "  ".join(map(str.ljust, row, widths)).rstrip()
        click.echo(line.encode(encoding, "backslashreplace").decode(encoding))


def require_apart(output: str, inputs: Iterable[str | None]) -> None:
    """Refuse an output that is one of the inputs, or that lies in a catalog folder among them."""
    from paramsys.store.manifest import MANIFEST

    target = Path(output).expanduser()
    for name in filter(None, inputs):
        is_same = False
        with suppress(OSError, ValueError):
            source = os.fstat(sys.stdin.fileno()) if name == "-" else Path(name).expanduser().stat()
            if (Path(name) / MANIFEST).is_file() and os.path.samestat(source, target.parent.stat()):
                raise click.UsageError(f"{output} would be written into the catalog {name}; choose another folder")
            is_same = target.is_file() and os.path.samestat(source, target.stat())
        if is_same:
            raise InputError(f"{output} is also an input, so it is not overwritten; choose another name")


def keep_headings(context: click.Context, parameter: click.Parameter, pairs: tuple[str, ...]) -> None:
    """Note the values of `--heading` for the command's `Destination`."""
    if not all("=" in pair for pair in pairs):
        raise click.BadParameter("give a column's name, = and its LaTeX, such as 'rank=$r(D)$'")
    context.meta[_HEADINGS] = dict(pair.split("=", 1) for pair in pairs)


@dataclass(frozen=True)
class Destination:
    """Where a table goes: a file, or standard output for None."""

    path: str | None
    format: str
    headings: Mapping[str, str] | None = None

    @staticmethod
    def of(output: str | None, stated: str | None, as_json: bool, inputs: Iterable[str | None]) -> Destination:
        """The destination that `-o`, `--format` and `--json` state, checked before any work is done."""
        if as_json and stated not in (None, "json"):
            raise click.UsageError(f"--json contradicts --format {stated}")
        stated = "json" if as_json else stated
        if output is None or output == STDOUT:
            if stated == "parquet" and sys.stdout.isatty():
                raise click.UsageError("Parquet is not text: give -o FILE, or redirect the output")
            path, chosen = None, stated or "csv"
        else:
            require_apart(output, inputs)
            path, chosen = output, table_format(output, stated)
        headings = click.get_current_context().meta.get(_HEADINGS)
        if headings and chosen != "latex":
            raise click.UsageError("--heading goes with a LaTeX table: -o FILE.tex, or --format latex")
        return Destination(path, chosen, headings)

    def write(self, parts: Iterable[Any]) -> None:
        """Write Arrow tables as one. `tables.arrow_table` makes one of a DataFrame."""
        from paramsys.base.atomic import replacing
        from paramsys.export.write import write_parts

        if self.path is None:
            write_parts(parts, sys.stdout.buffer, self.format, self.headings)
        else:
            with replacing(self.path) as file:
                write_parts(parts, file, self.format, self.headings)
