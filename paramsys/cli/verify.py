"""`paramsys verify`."""

from __future__ import annotations

from dataclasses import asdict

import click

from paramsys.cli import options
from paramsys.cli.output import print_json
from paramsys.errors import CatalogError
from paramsys.files.graphs.options import GraphOptions


@click.command(short_help="Audit a catalog.")
@click.argument("catalog")
@click.option("--sample", type=click.IntRange(0), metavar="N", help="Audit N of the stored rows.  [default: all]")
@options.as_json
@options.weights
@options.graph_file
def verify(catalog: str, sample: int | None, as_json: bool, weights: str | None, file_options: GraphOptions) -> None:
    """Check the files of CATALOG, put its rows to SCIP, and look each up at its witness.

    CATALOG is a folder of cells or of pieces, or a name or a graph file whose canonical catalog is shipped or cached.
    """
    from paramsys.catalog.divisor_family import DivisorFamily
    from paramsys.catalog.library import find
    from paramsys.cli.subjects import read_subject

    subject = read_subject(catalog, file_options, weights)
    found = subject.pieces if subject.stored is None else subject.stored
    if found is None:
        found = find(DivisorFamily.read(subject.skeleton))
    if found is None:
        raise CatalogError(f"no sound catalog of {catalog} is shipped or cached; give the folder of one")
    audit = found.verify(sample)
    if as_json:
        print_json(asdict(audit))
    else:
        click.echo(f"OK: {audit}")
