"""What a command is to answer, and where to: one metric graph, a file of graphs, or a file of metrics."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace
from typing import TYPE_CHECKING

import click

from paramsys.cli.exits import note
from paramsys.cli.output import Destination
from paramsys.cli.random_lengths import RandomLengths
from paramsys.cli.subject import Subject
from paramsys.cli.subjects import graph_sources, read_subjects
from paramsys.exact.lengths import UNIT
from paramsys.files.options import GraphOptions, MetricOptions

if TYPE_CHECKING:
    from paramsys.cli.batch import Answer, Answerer


class Job:
    """The options that such commands share, checked against each other. To make one reads the graphs."""

    def __init__(
        self,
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
        jobs: int,
        scheduler: str | None = None,
    ) -> None:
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
        self.subjects, self.metric, self.metrics = subjects, metric, metrics
        self.destination, self.as_json, self.is_table = destination, as_json, is_table
        self.jobs, self.scheduler = jobs, scheduler
        self._skips_bad_rows = skip_bad_rows
        self._reading = MetricOptions(
            of_metrics.encoding, of_metrics.decimal, of_metrics.sheet, transposed, of_metrics.header
        )

    def write_table(
        self, answer: Answer, prepare: Callable[[], Answerer], *, may_spread: bool = True, has_lengths: bool = True
    ) -> None:
        """Write a row for each graph by `answer`, or else a row for each metric by what `prepare` returns.

        That may build a catalog, so it is called only once the header of `--metrics` has proved sound.
        """
        from paramsys.cli.batch import graph_table
        from paramsys.runtime.dask_cluster import cluster

        if self.metrics is not None:
            with cluster(self.scheduler):
                self._write_metric_rows(self.metrics, prepare)
            return
        metric = self.metric if has_lengths else UNIT
        if not self.subjects.first.is_one_of_many:
            self.subjects.first.graph(metric)  # so that a fault is not said to be that of graph 1
        parts = graph_table(self.subjects, metric, answer, self._skips_bad_rows, self.jobs, may_spread)
        with cluster(self.scheduler):
            self.destination.write(parts if has_lengths else (part.drop_columns(["metric"]) for part in parts))

    def write_row_by_row(self, answer: Answer, columns: Callable[[Subject], Sequence[str]]) -> None:
        """The same where each metric is solved by itself. A part with only bad rows needs the `columns` named."""
        from paramsys.cli.batch import RowByRow

        first = self.subjects.first
        self.write_table(answer, lambda: RowByRow(first, answer, columns(first), self.jobs))

    def _write_metric_rows(self, metrics: str, prepare: Callable[[], Answerer]) -> None:
        from paramsys.cli.batch import answered_parts
        from paramsys.files.metrics.read import metric_parts

        subject = self.subjects.first
        if isinstance(metrics, RandomLengths):
            parts = metrics.parts(subject.source)
        else:
            parts = metric_parts(metrics, subject.skeleton, self._reading)
        has_types = self.destination.format not in ("csv", "tsv")
        with closing(parts):
            self.destination.write(answered_parts(metrics, parts, prepare, self._skips_bad_rows, has_types))


def _is_workbook(path: str) -> bool:
    return path.lower().endswith((".xlsx", ".xlsm"))
