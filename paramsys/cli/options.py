"""The options that several commands share."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import fields
from functools import wraps
from typing import Any

import click

from paramsys.base.limits import StepLimit
from paramsys.cli.output import keep_headings
from paramsys.cli.random_lengths import seeded
from paramsys.export.formats import FORMATS
from paramsys.files.options import ARCS, FORMAT_NAMES, NUMBERS, GraphOptions


def names(flag: str, noun: str, known: tuple[str, ...], text: str) -> Callable[[Any], Any]:
    """An option that takes some of the `known` names, with commas between them or by being repeated."""

    def read(context: click.Context, parameter: click.Parameter, values: tuple[str, ...]) -> tuple[str, ...]:
        chosen = tuple(dict.fromkeys(name.strip() for value in values for name in value.split(",")))
        for name in chosen:
            if name not in known:
                raise click.BadParameter(f"there is no {noun} {name!r}; the {noun}s are {', '.join(known)}")
        return chosen

    return click.option(flag, metavar="NAMES", multiple=True, callback=read, help=text)


def together(*options: Callable[..., Any]) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """One decorator for several options, which `--help` lists in this order."""

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def _check_jobs(context: click.Context, parameter: click.Parameter, value: int) -> int:
    if value == 0:
        raise click.BadParameter("give a positive number, or -1 for all the cores")
    return value


skeleton = click.argument("skeleton")
skeletons = click.argument("skeletons", metavar="SKELETON...", nargs=-1, required=True)
divisor = click.option(
    "--divisor",
    metavar="CHIPS",
    help="D: a list in vertex order (2,1,0,0), pairs (0:2,1:1), a sum (2*(0)+(1)), or a multiple of K (2K). "
    "A point is a vertex, EDGE@DISTANCE or EDGE~FRACTION.  [default: K]",
)
weights = click.option(
    "--weights",
    metavar="GENERA",
    help="The vertex weights: a list in vertex order (1,0,0,0) or pairs (0:1).  [default: those of SKELETON]",
)
where = click.option(
    "--where",
    metavar="RELATION",
    multiple=True,
    help="Only metrics with a linear relation, such as 'a == b'. Repeatable.",
)
_metric = click.option(
    "--metric",
    metavar="LENGTHS",
    help="One metric: a list in edge order (1,3/7,sqrt(2)), pairs (a=1,b=2), unit or random.",
)
EXTRAS = ("rank", "cell_set")
extra = names("--extra", "extra", EXTRAS, "Also give rank, cell_set or both.")
_metrics = click.option(
    "--metrics", metavar="FILE", help="A CSV, TSV, Parquet, JSON Lines or xlsx file; - for standard input; or random:N."
)
_transposed = click.option(
    "--transposed/--no-transposed",
    default=None,
    help="Whether --metrics has a metric in each column.  [default: if the edges name its rows]",
)
_skip_bad_rows = click.option(
    "--skip-bad-rows", is_flag=True, help="Report each bad row of --metrics, or each bad graph, and go on."
)
least_rank = click.option("-r", type=int, metavar="RANK", help="The least rank.  [default: 1]")
degree = click.option("-d", type=int, metavar="DEGREE", help="The degree of the classes of W^r_d.")
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
_output = click.option(
    "-o", "--output", metavar="FILE", help="Write a table to this .csv, .tsv, .parquet, .json, .jsonl or .tex file."
)
_table_format = click.option(
    "--format",
    "table_format",
    type=click.Choice(FORMATS),
    metavar="FORMAT",
    help=f"The format of the table: {', '.join(FORMATS)}.  [default: by the name of the file, or csv]",
)
_heading = click.option(
    "--heading",
    metavar="COLUMN=LATEX",
    multiple=True,
    expose_value=False,
    callback=keep_headings,
    help="In a LaTeX table, put this source over a column. Repeatable.",
)
jobs = click.option(
    "--jobs", type=int, default=-1, metavar="N", callback=_check_jobs, help="How many cores to use.  [default: all]"
)
scheduler = click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster with this scheduler.")
max_rows = click.option(
    "--max-rows", type=click.IntRange(1), metavar="N", help="The most cells of a new catalog, for each symmetry."
)
max_metrics = click.option(
    "--max-metrics", type=click.IntRange(1), metavar="N", help="The most metrics that a sweep solves.  [default: 50000]"
)
max_regions = click.option(
    "--max-regions", type=click.IntRange(1), metavar="N", help="The most regions of a law.  [default: 1000000]"
)
_encoding = click.option("--encoding", metavar="NAME", help="The encoding of input files that do not state theirs.")
_decimal = click.option(
    "--decimal", type=click.Choice([".", ","]), help="The decimal mark of input files, where 1,234 is ambiguous."
)
_sheet = click.option("--sheet", metavar="NAME", help="The sheet of an xlsx workbook: its name, or its number from 1.")
_input_format = click.option(
    "--input-format",
    "format",
    type=click.Choice(FORMAT_NAMES),
    metavar="FORMAT",
    help=f"The format of a graph file: {', '.join(FORMAT_NAMES)}.  [default: by its content]",
)
_numbers = click.option(
    "--numbers",
    type=click.Choice(NUMBERS),
    help="What an edge's third number is, or a matrix holds.  [default: lengths; in a matrix, multiplicities]",
)
_arcs = click.option(
    "--arcs", type=click.Choice(ARCS), help="Whether each edge is listed in both directions.  [default: single]"
)
_header = click.option(
    "--header/--no-header",
    default=None,
    help="Whether the table of --metrics, or else that of the edges, begins with a header.  [default: by its content]",
)


def graph_file(command: Callable[..., None]) -> Callable[..., None]:
    """The options that say how a graph file is read. The command gets them as one argument, `file_options`."""

    @wraps(command)
    def gathering(**arguments: Any) -> None:
        stated = {field.name: arguments.pop(field.name) for field in fields(GraphOptions)}
        command(file_options=GraphOptions(**stated), **arguments)

    for option in (_decimal, _encoding, _sheet, _header, _arcs, _numbers, _input_format):
        option(gathering)
    return gathering


def max_steps(job: str, limit: StepLimit | None = None) -> Callable[[Any], Any]:
    """The flag --max-steps. Without `limit`, the command has jobs of several kinds, each with its own default."""
    default = f"  [default: {limit.default}]" if limit else ""
    return click.option("--max-steps", type=click.IntRange(1), metavar="N", help=f"The limit of {job}.{default}")


metric = together(_metric, seeded)
metric_graphs = together(skeletons, metric, _metrics)
table = together(as_json, _output, _table_format, _heading)
"""Those of a `Destination`, which picks up `--heading` by itself."""
job_files = together(table, _skip_bad_rows, graph_file, _transposed)
"""With `metric_graphs`, `weights` and `jobs`, these make a `Job`."""
_locus_steps = max_steps("the build of a catalog of W^r_d, or of the search for a locus")
whole_catalog = together(
    skeleton, divisor, least_rank, degree, weights, where, table, graph_file, max_rows, _locus_steps, jobs
)
"""These make a `CatalogJob`."""
