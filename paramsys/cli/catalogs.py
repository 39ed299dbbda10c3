"""`paramsys build`, `paramsys verify` and `paramsys chambers`: the commands about a whole catalog."""

from __future__ import annotations

from contextlib import AbstractContextManager, nullcontext
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from paramsys.cli import options
from paramsys.cli.exits import note
from paramsys.cli.laws import CatalogJob
from paramsys.cli.output import print_json
from paramsys.errors import CatalogError
from paramsys.files.options import GraphOptions

if TYPE_CHECKING:
    from paramsys.catalog.plan import Plan

_CELLS_OF_A_LONG_BUILD = 100_000


@click.command(short_help="Build the catalog of a divisor in a folder.")
@options.skeletons
@click.option("-o", "--output", metavar="DIR", help="The folder: new, empty, or a catalog, which is replaced.")
@options.divisor
@options.weights
@options.where
@click.option("--estimate", is_flag=True, help="Say roughly how large and how long, and write nothing.")
@options.as_json
@options.graph_file
@options.max_rows
@options.jobs
@options.scheduler
def build(
    skeletons: tuple[str, ...],
    output: str | None,
    divisor: str | None,
    where: tuple[str, ...],
    estimate: bool,
    as_json: bool,
    weights: str | None,
    file_options: GraphOptions,
    max_rows: int | None,
    jobs: int,
    scheduler: str | None,
) -> None:
    """Build the catalog of SKELETON, a name or a graph file. The same command resumes an unfinished build.

    Several files, a folder of them or a file of many graphs give a catalog for each, in numbered folders inside DIR.
    """
    from paramsys.catalog.divisor_family import DivisorFamily
    from paramsys.catalog.plan import plan_build
    from paramsys.cli.subjects import read_subjects
    from paramsys.files.source import located
    from paramsys.runtime.dask_cluster import cluster
    from paramsys.store.manifest import MANIFEST

    if not output and not estimate:
        raise click.UsageError("give the catalog's folder with -o DIR, or ask for --estimate")
    subjects = read_subjects(skeletons, file_options, weights, takes_catalog=False)
    is_many = subjects.count > 1

    def naming(number: int) -> AbstractContextManager[Any]:
        return located(f"graph {number}") if is_many else nullcontext()

    # All the problems are read first, so that a divisor that fits only some graphs builds none.
    problems = []
    for number, subject in enumerate(subjects, 1):
        with naming(number):
            problems.append(DivisorFamily.read(subject.skeleton, subject.divisor(divisor), list(where) or None))
    root = Path(output or "").expanduser()
    if is_many and not estimate and (root / MANIFEST).exists():
        raise click.UsageError(f"{root} is a catalog, so it cannot hold the catalogs of {subjects.count} graphs")

    results = []
    with cluster(None if estimate else scheduler):
        for number, problem in enumerate(problems, 1):
            folder = root / f"{number:0{len(str(len(problems)))}}" if is_many else root
            with naming(number):  # the two steps of `Catalog.build`, between which the size is known at no cost
                plan = plan_build(problem, None, max_rows)
                result, line = _estimated(plan) if estimate else _built(plan, folder, jobs)
            results.append({"name": problem.skeleton.name, **result})
            if not as_json:
                click.echo(f"{problem.skeleton.name}: {line}")
    if as_json:
        print_json(results if is_many else results[0])


def _estimated(plan: Plan) -> tuple[dict[str, Any], str]:
    from paramsys.catalog.build import estimate

    found = estimate(plan)
    return asdict(found), str(found)


def _built(plan: Plan, folder: Path, jobs: int) -> tuple[dict[str, Any], str]:
    from paramsys.catalog.build import CellBuild
    from paramsys.cli.describe import counted

    if plan.n_cells >= _CELLS_OF_A_LONG_BUILD:
        note(
            f"Building up to {plan.n_cells:,} cells in {counted(len(plan.jobs), 'shard')}. "
            "If it is interrupted, the same command resumes."
        )
    stored = CellBuild(plan, jobs).run(folder)
    result = {"path": str(folder), "n_cells": stored.n_cells, "n_rows": stored.n_rows}
    return result, f"{counted(stored.n_cells, 'anchor cell')} in {folder}"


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


@click.command(short_help="List the sets of metrics on which |D| has the same cells.")
@click.option("--generic-only", is_flag=True, help="Only the chambers of full dimension.")
@click.option("--up-to-symmetry", is_flag=True, help="One chamber of each orbit, with the orbit's size.")
@click.option("--limit", type=click.IntRange(1), metavar="N", help="Stop after N chambers, and mark the table partial.")
@options.extra
@options.whole_catalog
def chambers(
    generic_only: bool, up_to_symmetry: bool, limit: int | None, extra: tuple[str, ...], **arguments: Any
) -> None:
    """Print or write the chambers of SKELETON, a name, a graph file or a catalog folder: one a row.

    With -d, or the folder of a Brill-Noether catalog, they are the sets on which W^r_d has the same pieces.
    """
    from paramsys.moduli import decomposition

    job = CatalogJob(**arguments)
    table = decomposition.chambers(job.catalog(), generic_only, up_to_symmetry, limit, extra=extra, n_jobs=job.jobs)
    job.write(table)
    if not table["is_complete"].all():
        note(f"Warning: these are only {len(table):,} of the chambers, so the table is not complete.")
