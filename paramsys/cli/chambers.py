"""`paramsys chambers`."""

from __future__ import annotations

import click

from paramsys.cli import options
from paramsys.cli.exits import note
from paramsys.cli.output import Destination
from paramsys.files.graphs.options import GraphOptions


@click.command(short_help="List the sets of metrics on which |D| has the same cells.")
@options.skeleton
@options.divisor
@options.weights
@options.where
@click.option("--generic-only", is_flag=True, help="Only the chambers of full dimension.")
@click.option("--up-to-symmetry", is_flag=True, help="One chamber of each orbit, with the orbit's size.")
@click.option("--limit", type=click.IntRange(1), metavar="N", help="Stop after N chambers, and mark the table partial.")
@options.extra
@options.as_json
@options.output
@options.table_format
@options.graph_file
@options.max_rows
@options.jobs
def chambers(
    skeleton: str,
    divisor: str | None,
    where: tuple[str, ...],
    generic_only: bool,
    up_to_symmetry: bool,
    limit: int | None,
    extra: tuple[str, ...],
    as_json: bool,
    output: str | None,
    table_format: str | None,
    weights: str | None,
    file_options: GraphOptions,
    max_rows: int | None,
    jobs: int,
) -> None:
    """Print or write the chambers of SKELETON, a name, a graph file or a catalog folder: one a row."""
    from paramsys.cli.subjects import read_subject
    from paramsys.export.write import arrow_table
    from paramsys.moduli import decomposition

    destination = Destination.of(output, table_format, as_json, [skeleton])
    subject = read_subject(skeleton, file_options, weights)
    catalog = subject.catalog(subject.divisor(divisor), where, jobs, max_rows)
    table = decomposition.chambers(catalog, generic_only, up_to_symmetry, limit, extra=extra)
    destination.write([arrow_table(table)])
    if not table["is_complete"].all():
        note(f"Warning: these are only {len(table):,} of the chambers, so the table is not complete.")
