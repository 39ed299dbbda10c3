"""`paramsys build`."""

from __future__ import annotations

from contextlib import nullcontext
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from paramsys.cli import options
from paramsys.cli.exits import note
from paramsys.cli.output import print_json
from paramsys.files.graphs.options import GraphOptions

if TYPE_CHECKING:
    from paramsys.catalog.divisor_family import DivisorFamily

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
    from paramsys.cli.subjects import read_subjects
    from paramsys.files.source import located
    from paramsys.runtime.dask_cluster import cluster
    from paramsys.store.manifest import MANIFEST

    if not output and not estimate:
        raise click.UsageError("give the catalog's folder with -o DIR, or ask for --estimate")
    subjects = read_subjects(skeletons, file_options, weights, takes_catalog=False)
    is_many = subjects.count > 1
    # All the problems are read first, so that a divisor that fits only some graphs builds none.
    problems = []
    for number, subject in enumerate(subjects, 1):
        with located(f"graph {number}") if is_many else nullcontext():
            problems.append(DivisorFamily.read(subject.skeleton, subject.divisor(divisor), list(where) or None))
    root = Path(output or "").expanduser()
    if is_many and not estimate and (root / MANIFEST).exists():
        raise click.UsageError(f"{root} is a catalog, so it cannot hold the catalogs of {subjects.count} graphs")

    results = []
    with cluster(None if estimate else scheduler):
        for number, problem in enumerate(problems, 1):
            folder = root / f"{number:0{len(str(len(problems)))}}" if is_many else root
            with located(f"graph {number}") if is_many else nullcontext():
                result, line = _estimated(problem, max_rows) if estimate else _built(problem, folder, max_rows, jobs)
            results.append({"name": problem.skeleton.name, **result})
            if not as_json:
                click.echo(f"{problem.skeleton.name}: {line}")
    if as_json:
        print_json(results if is_many else results[0])


def _estimated(problem: DivisorFamily, max_rows: int | None) -> tuple[dict[str, Any], str]:
    from paramsys.catalog.build import estimate
    from paramsys.catalog.plan import plan_build

    found = estimate(plan_build(problem, None, max_rows))
    return asdict(found), str(found)


def _built(problem: DivisorFamily, folder: Path, max_rows: int | None, jobs: int) -> tuple[dict[str, Any], str]:
    from paramsys.catalog.build import CellBuild
    from paramsys.catalog.plan import plan_build
    from paramsys.cli.describe import counted

    # These are the two steps of `Catalog.build`, between which the size is known at no cost.
    plan = plan_build(problem, None, max_rows)
    if plan.n_cells >= _CELLS_OF_A_LONG_BUILD:
        note(
            f"Building up to {plan.n_cells:,} cells in {counted(len(plan.jobs), 'shard')}. "
            "If it is interrupted, the same command resumes."
        )
    stored = CellBuild(plan, jobs).run(folder)
    result = {"path": str(folder), "n_cells": stored.n_cells, "n_rows": stored.n_rows}
    return result, f"{counted(stored.n_cells, 'anchor cell')} in {folder}"
