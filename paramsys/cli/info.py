"""`paramsys info`."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Any

import click

from paramsys.cli import options
from paramsys.cli.output import print_columns, print_fields, print_json
from paramsys.files.options import GraphOptions

if TYPE_CHECKING:
    from paramsys.cli.subject import Subject


@click.command(short_help="Show a skeleton, a graph file or a catalog.")
@options.skeletons
@options.as_json
@options.weights
@options.graph_file
def info(skeletons: tuple[str, ...], as_json: bool, weights: str | None, file_options: GraphOptions) -> None:
    """Show what is read from SKELETON: a name, a graph file or a catalog folder. Nothing is built.

    The vertices are in the order that --divisor follows, and the edges in the order that --metric follows.
    """
    from paramsys.cli.subjects import read_subjects

    subjects = read_subjects(skeletons, file_options, weights)
    if as_json and subjects.count == 1:
        print_json(_record(subjects.first))
    elif as_json:
        for position, subject in enumerate(subjects):
            click.echo((", " if position else "[") + json.dumps(_record(subject)), nl=False)
        click.echo("]")
    else:
        for position, subject in enumerate(subjects):
            if position:
                click.echo()
            _print(subject)


def _record(subject: Subject) -> dict[str, Any]:
    from paramsys.cli.describe import weights_record
    from paramsys.exact.numbers import show
    from paramsys.graph.divisor_text import divisor_text

    skeleton = subject.skeleton
    catalog = subject.stored
    labels = {vertex: vertex if isinstance(vertex, int) else str(vertex) for vertex in skeleton.vertices}
    record: dict[str, Any] = {
        "name": skeleton.name,
        "read_as": subject.reading,
        "genus": skeleton.genus,
        "vertices": list(labels.values()),
        "edges": [[labels[tail], labels[head]] for tail, head in skeleton.edges],
        "edge_names": list(skeleton.edge_names),
        "lengths": None if subject.lengths is None else list(map(show, subject.lengths)),
    }
    record |= weights_record(skeleton)
    if subject.pieces is not None:
        record |= {"r": subject.pieces.r, "d": subject.pieces.d, "n_pieces": len(subject.pieces)}
    if catalog is not None:
        record |= {"divisor": divisor_text(catalog.divisor), "where": list(catalog.where), "n_cells": len(catalog)}
        from paramsys.catalog.catalog import stored_cells

        record["n_rows"] = stored_cells(catalog).n_rows
    return record


def _print(subject: Subject) -> None:
    from paramsys.cli.describe import divisor_line, title

    record = _record(subject)
    fields = {
        "skeleton": title(subject.skeleton),
        "read as": subject.reading,
        "vertices": ", ".join(map(str, record["vertices"])),
    }
    if "weights" in record:
        fields["weights"] = ", ".join(f"{vertex}:{weight}" for vertex, weight in record["weights"].items())
    if subject.pieces is None:
        fields["divisor"] = divisor_line(subject.skeleton, subject.divisor(None))
    else:
        fields |= {"locus": f"W^{record['r']}_{record['d']}", "pieces": f"{record['n_pieces']:,}"}
    if subject.stored is not None:
        fields["metrics"] = ", ".join(record["where"]) or "all"
        fields["anchor cells"] = f"{record['n_cells']:,} in {record['n_rows']:,} stored rows"
    print_fields(fields)
    rows = [["edge", "tail", "head"]]
    rows += [[name, *ends] for name, ends in zip(record["edge_names"], record["edges"], strict=True)]
    if record["lengths"] is not None:
        rows = [[*row, length] for row, length in zip(rows, ["length", *record["lengths"]], strict=True)]
    print_columns(rows)
