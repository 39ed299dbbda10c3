"""What a command is to answer, and where to: one metric graph, a file of graphs, or a file of metrics."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import click

from paramsys.cli.exits import note
from paramsys.cli.output import Destination
from paramsys.cli.random_lengths import RandomLengths
from paramsys.cli.subject import Subject
from paramsys.cli.subjects import Subjects, graph_sources, read_subjects
from paramsys.files.graphs.options import GraphOptions

if TYPE_CHECKING:
    from paramsys.cli.batch import Answerer
    from paramsys.cli.graph_rows import Answer


@dataclass(frozen=True)
class Job:
    """The options that such commands share, checked against each other. `file_options` are those of the metrics."""

    subjects: Subjects
    metric: str | None
    metrics: str | None
    as_json: bool
    destination: Destination
    is_table: bool
    skips_bad_rows: bool
    file_options: GraphOptions
    transposed: bool | None

    @staticmethod
    def read(
        skeletons: tuple[str, ...],
        metric: str | None,
        metrics: str | None,
        weights: str | None,
        as_json: bool,
        output: str | None,
        table_format: str | None,
        skip_bad_rows: bool,
        file_options: GraphOptions,
        transposed: bool | None,
    ) -> Job:
        """The job of these options. It reads the graphs."""
        if metric is not None and metrics is not None:
            raise click.UsageError("give --metric or --metrics, not both")
        if metrics == "-" and metrics in skeletons:
            raise click.UsageError("standard input cannot hold both the graph and the metrics")
        if transposed is not None and metrics is None:
            raise click.UsageError("--transposed goes with --metrics")
        destination = Destination.of(output, table_format, as_json, [*graph_sources(skeletons), metrics])
        # --sheet is that of the metrics, unless only the graph comes in a workbook.
        of_graph = file_options
        of_metrics = replace(file_options, sheet=None)
        if metrics is not None and (_is_workbook(metrics) or not _is_workbook(skeletons[0])):
            of_graph, of_metrics = of_metrics, of_graph
        if metrics is not None:  # so is --header
            of_graph = replace(of_graph, header=None)
        subjects = read_subjects(skeletons, of_graph, weights, skips_bad_graphs=skip_bad_rows and metrics is None)
        first = subjects.first
        if first.is_one_of_many and metrics is not None:
            raise click.UsageError(f"{subjects.name} holds {subjects.count} graphs, and --metrics goes with one")
        if skip_bad_rows and metrics is None and not first.is_file:
            raise click.UsageError("--skip-bad-rows goes with --metrics, or with a file of graphs")
        is_table = first.is_one_of_many or any(given is not None for given in (metrics, destination.path, table_format))
        if first.is_file and (as_json or is_table):
            note(f"{subjects.name} is read as: {subjects.reading}")  # a table has no place for it
        return Job(subjects, metric, metrics, as_json, destination, is_table, skip_bad_rows, of_metrics, transposed)

    def answer_metrics(self, prepare: Callable[[], Answerer], scheduler: str | None) -> None:
        """Write a row for each metric of `--metrics`. `prepare` is called once the header has proved sound."""
        from paramsys.cli.batch import answered_parts
        from paramsys.files.metrics.blocks import Reading
        from paramsys.files.metrics.read import metric_parts
        from paramsys.runtime.dask_cluster import cluster

        assert self.metrics is not None
        stated = self.file_options
        reading = Reading(stated.encoding, stated.decimal, stated.sheet, self.transposed, stated.header)
        subject = self.subjects.first
        if isinstance(self.metrics, RandomLengths):
            parts = self.metrics.parts(subject.source)
        else:
            parts = metric_parts(self.metrics, subject.skeleton, reading)
        has_types = self.destination.format not in ("csv", "tsv")
        with cluster(scheduler), closing(parts):
            self.destination.write(answered_parts(self.metrics, parts, prepare, self.skips_bad_rows, has_types))

    def write_rows(self, answer: Answer, columns: Callable[[Subject], Sequence[str]], jobs: int) -> None:
        """Write a row for each metric or each graph, each of which is solved by itself and on one core.

        `columns` names those of the answer, for a table of metrics that begins with bad rows.
        """
        from paramsys.cli.graph_rows import graph_table
        from paramsys.cli.metric_rows import RowByRow

        first = self.subjects.first
        if self.metrics is not None:
            self.answer_metrics(lambda: RowByRow(first, answer, columns(first), jobs), None)
            return
        if not first.is_one_of_many:
            first.graph(self.metric)  # so that a fault is not said to be that of graph 1
        self.destination.write(graph_table(self.subjects, self.metric, answer, self.skips_bad_rows, answer, jobs))


def _is_workbook(path: str) -> bool:
    return path.lower().endswith((".xlsx", ".xlsm"))
