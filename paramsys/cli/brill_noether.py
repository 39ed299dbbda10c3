"""`paramsys gonality` and `paramsys brill-noether`: the questions that range over all divisors."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import click

from paramsys.base.limits import BRILL_NOETHER_STEPS
from paramsys.cli import options
from paramsys.cli.output import print_columns, print_fields, print_json

if TYPE_CHECKING:
    from paramsys.cli.batch import Answerer
    from paramsys.cli.job import Job
    from paramsys.cli.subject import Subject
    from paramsys.graph.metric_graph import MetricGraph
    from paramsys.loci.gonality import Gonality
    from paramsys.loci.locus import BrillNoetherLocus
    from paramsys.loci.piece import LocusPiece

_LISTED_PIECES = 20


_shared_options = options.together(
    options.metric_graphs,
    options.weights,
    options.max_steps("the search", BRILL_NOETHER_STEPS),
    options.job_files,
    options.jobs,
    options.scheduler,
)


@click.command(short_help="Compute the gonality, with a divisor that shows it.")
@options.least_rank
@click.option(
    "--finite", is_flag=True, help="Of the finite graph: chips stay on the vertices, and lengths play no part."
)
@click.option("--subdivision", type=int, metavar="K", help="With --finite: first cut each edge into K.  [default: 1]")
@_shared_options
def gonality(r: int | None, finite: bool, subdivision: int | None, max_steps: int | None, **arguments: Any) -> None:
    """Compute the least degree of a divisor of rank at least r on SKELETON, over all its points.

    SKELETON is a name or a graph file. Several files, a folder of them or a file of many graphs give a row for each
    graph. With --metrics, each metric is looked up in the Brill-Noether catalogs, which are built and cached if need
    be.
    """
    from paramsys.cli.describe import graph_fields, graph_record
    from paramsys.cli.job import Job
    from paramsys.exact.lengths import UNIT
    from paramsys.graph.divisor_text import divisor_text
    from paramsys.loci.gonality import finite_gonality, gonality, read_subdivision
    from paramsys.loci.question import read_rank

    if subdivision is not None and not finite:
        raise click.UsageError("--subdivision goes with --finite")
    if finite and (arguments["metric"] is not None or arguments["metrics"] is not None):
        raise click.UsageError("a finite graph has no lengths, so --finite takes no --metric or --metrics")
    rank, n_parts = read_rank(1 if r is None else r), read_subdivision(1 if subdivision is None else subdivision)
    name = "finite_gonality" if finite else "gonality"
    job = Job(**arguments)
    subject = job.subjects.first

    def prepare() -> Answerer:
        from paramsys.loci.library import gonality_lookup, gonality_table

        lookup = gonality_lookup(subject.skeleton, rank, job.jobs, max_steps)
        return partial(gonality_table, subject.skeleton, rank, lookup, n_jobs=job.jobs)

    def least(graph: MetricGraph, cores: int) -> Gonality:
        if finite:
            return finite_gonality(graph.skeleton, rank, subdivision=n_parts, max_steps=max_steps, n_jobs=cores)
        return gonality(graph, rank, max_steps=max_steps, n_jobs=cores)

    def columns(_: Subject, graph: MetricGraph, cores: int) -> dict[str, Any]:
        found = least(graph, cores)
        return {name: int(found), "divisor": str(found.divisor)}

    if job.is_table:
        job.write_table(columns, prepare, has_lengths=not finite)
        return
    graph = subject.graph(UNIT if finite else job.metric)
    found = least(graph, job.jobs)
    asked = graph_record(graph) if job.as_json else graph_fields(subject, graph)
    if finite:
        del asked["metric"]
        asked["subdivision"] = n_parts
    if job.as_json:
        print_json({name: int(found), "r": rank, "divisor": divisor_text(found.divisor), **asked})
    else:
        asked |= {} if rank == 1 else {"rank at least": rank}
        print_fields(asked | {name.replace("_", " "): found, "divisor": found.divisor})


@click.command("brill-noether", short_help="Find the locus W^r_d, or build its catalog.")
@options.least_rank
@options.degree
@click.option("--build", "folder", metavar="DIR", help="Build the catalog over all metrics in this folder.")
@_shared_options
def brill_noether(r: int | None, d: int | None, folder: str | None, max_steps: int | None, **arguments: Any) -> None:
    """Find the divisor classes of degree d and rank at least r on SKELETON.

    SKELETON is a name, a graph file, or a folder that --build wrote, which needs no -r and -d. Several files, a
    folder of them or a file of many graphs give a row for each graph. With --metrics, each metric is looked up in the
    catalog.
    """
    from paramsys.cli.describe import graph_fields, graph_record
    from paramsys.cli.job import Job

    of_a_table = ("metric", "metrics", "output", "table_format")
    if folder is not None and any(arguments[name] is not None for name in of_a_table):
        raise click.UsageError("--build covers all metrics and writes no table: drop --metric, --metrics, -o, --format")
    job = Job(**arguments)
    subject = job.subjects.first
    rank, degree = subject.rank_and_degree(r, d)

    def prepare() -> Answerer:
        from paramsys.loci.library import brill_noether_catalog

        catalog = subject.pieces
        if catalog is None:
            catalog = brill_noether_catalog(subject.skeleton, rank, degree, n_jobs=job.jobs, max_steps=max_steps)
        return partial(catalog.query_many, n_jobs=job.jobs)

    def columns(one: Subject, graph: MetricGraph, cores: int) -> dict[str, Any]:
        return _counts(one.locus(graph, rank, degree, max_steps, cores))

    if folder is not None:
        _build(job, rank, degree, folder, max_steps)
        return
    if job.is_table:
        job.write_table(columns, prepare)
        return
    graph = subject.graph(job.metric)
    locus = subject.locus(graph, rank, degree, max_steps, job.jobs)
    # Where every class has the rank, the pieces say nothing, and may be countless.
    pieces = None if rank <= degree - graph.skeleton.genus else locus.pieces
    if job.as_json:
        listed = None if pieces is None else list(map(_piece_record, pieces))
        print_json(_counts(locus) | {"r": rank, "d": degree, "pieces": listed, **graph_record(graph)})
        return
    name = f"W^{rank}_{degree}" + (", which is every class" if pieces is None else "" if pieces else ", which is empty")
    counts = {"dimension": locus.dimension, "Euler characteristic": locus.euler_characteristic}
    print_fields(graph_fields(subject, graph) | {"locus": name} | counts | ({"pieces": len(pieces)} if pieces else {}))
    if pieces:
        rows = [(piece.dimension, piece.representative()) for piece in pieces[:_LISTED_PIECES]]
        print_columns([("dimension", "representative"), *rows])
        if len(pieces) > len(rows):
            click.echo(f"and {len(pieces) - len(rows):,} more; --json lists them all")


def _counts(locus: BrillNoetherLocus) -> dict[str, Any]:
    return {"dimension": locus.dimension, "euler_characteristic": locus.euler_characteristic}


def _piece_record(piece: LocusPiece) -> dict[str, Any]:
    from paramsys.graph.divisor_text import divisor_text

    return {"dimension": piece.dimension, "representative": divisor_text(piece.representative())}


def _build(job: Job, r: int, d: int, folder: str, max_steps: int | None) -> None:
    from paramsys.cli.describe import counted
    from paramsys.loci.catalog import BrillNoetherCatalog

    if job.subjects.first.is_one_of_many:
        raise click.UsageError(f"there are {job.subjects.count} graphs, and --build goes with one")
    skeleton = job.subjects.first.skeleton
    catalog = BrillNoetherCatalog.build(
        skeleton, r, d, folder, n_jobs=job.jobs, scheduler=job.scheduler, max_steps=max_steps
    )
    if job.as_json:
        print_json({"name": skeleton.name, "r": r, "d": d, "path": folder, "n_pieces": len(catalog)})
    else:
        click.echo(f"{skeleton.name}: {counted(len(catalog), 'piece')} of W^{r}_{d} in {folder}")
