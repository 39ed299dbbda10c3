"""`paramsys sweep`."""

from __future__ import annotations

from typing import Any

import click

from paramsys.cli import options
from paramsys.cli.exits import note
from paramsys.cli.output import Destination
from paramsys.errors import InputError
from paramsys.files.options import GraphOptions
from paramsys.files.source import name_of

EXTRAS = ("rank", "gonality", "weierstrass")


@click.command(short_help="Vary one length, and find the exact values at which an answer changes.")
@options.skeleton
@click.option("--metric", metavar="LENGTHS", required=True, help="Lengths a + b*x: a list (x,9,10-x/2) or pairs.")
@click.option(
    "--x",
    "--x-range",
    "x_range",
    metavar="LOW,HIGH",
    help="The open range of x; an end may be left out.  [default: all that keeps the lengths positive]",
)
@options.divisor
@options.weights
@options.names("--extra", "extra", EXTRAS, "Also give any of rank, gonality and weierstrass.")
@options.max_metrics
@options.max_steps("each extra, on each metric")
@options.table
@options.graph_file
@options.jobs
def sweep(
    skeleton: str,
    metric: str,
    x_range: str | None,
    divisor: str | None,
    weights: str | None,
    extra: tuple[str, ...],
    max_metrics: int | None,
    max_steps: int | None,
    as_json: bool,
    output: str | None,
    table_format: str | None,
    file_options: GraphOptions,
    jobs: int,
) -> None:
    """Follow |D| on SKELETON along a line of metrics: a row for each open interval of x, and each value between two.

    \b
    paramsys sweep K4 --metric x,9,7,8,6,10 --extra weierstrass
    paramsys sweep 020 --metric 1,2,x,5,3,4 --x 4,6 --extra gonality

    To draw it, give the same lengths to paramsys plot.
    """
    from paramsys.cli.subjects import read_subject
    from paramsys.exact.numbers import show
    from paramsys.export.write import arrow_table
    from paramsys.moduli.sweep import sweep

    destination = Destination.of(output, table_format, as_json, [skeleton])
    subject = read_subject(skeleton, file_options, weights)
    if subject.is_file:
        note(f"{name_of(skeleton)} is read as: {subject.reading}")
    chips, x = subject.divisor(divisor), parse_range(x_range)
    table = sweep(
        subject.skeleton, metric, chips, extra, x=x, max_metrics=max_metrics, max_steps=max_steps, n_jobs=jobs
    )
    for end in ("low", "high"):  # always text, so that a column's type does not depend on the answer
        table[end] = [show(value) for value in table[end]]
    destination.write([arrow_table(table)])


def parse_range(text: str | None) -> Any:
    """The ends of LOW,HIGH, still as text. One that is left out is None."""
    if text is None:
        return None
    ends = [end.strip() or None for end in text.split(",")]
    if len(ends) != 2:
        raise InputError(f"write the range of x as LOW,HIGH, not as {text!r}")
    return tuple(ends)
