"""`paramsys sweep`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from paramsys.cli import options
from paramsys.cli.exits import note
from paramsys.cli.output import Destination
from paramsys.errors import InputError
from paramsys.files.options import GraphOptions
from paramsys.files.source import name_of

if TYPE_CHECKING:
    import pandas as pd

    from paramsys.cli.subject import Subject
    from paramsys.loci.catalog import BrillNoetherCatalog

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
@options.least_rank
@options.degree
@options.weights
@options.names("--extra", "extra", EXTRAS, "Also give any of rank, gonality and weierstrass.")
@options.max_metrics
@options.max_steps("each extra on each metric, and of the build of a catalog of W^r_d")
@options.table
@options.graph_file
@options.jobs
def sweep(
    skeleton: str,
    metric: str,
    x_range: str | None,
    divisor: str | None,
    r: int | None,
    d: int | None,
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
    paramsys sweep K33 --metric x,3,2,3,3,1,1,1,2 -r 1 -d 3

    With -d, or the folder of a Brill-Noether catalog, it follows W^r_d.
    To draw it, give the same lengths to paramsys plot.
    """
    from paramsys.cli.subjects import read_subject
    from paramsys.exact.numbers import show
    from paramsys.export.write import arrow_table

    destination = Destination.of(output, table_format, as_json, [skeleton])
    subject = read_subject(skeleton, file_options, weights)
    if subject.is_file:
        note(f"{name_of(skeleton)} is read as: {subject.reading}")
    limits = {"max_metrics": max_metrics, "max_steps": max_steps, "n_jobs": jobs}
    table = sweep_of(subject, metric, x_range, divisor, r, d, extra, **limits)
    for end in ("low", "high"):  # always text, so that a column's type does not depend on the answer
        table[end] = [show(value) for value in table[end]]
    destination.write([arrow_table(table)])


def sweep_of(
    subject: Subject,
    metric: str,
    x_range: str | None,
    divisor: str | None,
    r: int | None,
    d: int | None,
    extra: tuple[str, ...],
    **limits: Any,
) -> pd.DataFrame:
    """The sweep of W^r_d where the options ask for that, and otherwise of |D|."""
    from paramsys.moduli.line import Line
    from paramsys.moduli.sweep import sweep

    x = _parse_range(x_range)
    if not is_of_locus(subject, divisor, r, d):
        return sweep(subject.skeleton, metric, subject.divisor(divisor), extra, x=x, **limits)
    Line.read(subject.skeleton, metric, x)  # a slip should not wait for a catalog to be built
    catalog = locus_catalog(subject, r, d, limits.get("n_jobs", -1), limits.get("max_steps"))
    return sweep(catalog, metric, None, extra, x=x, **limits)


def is_of_locus(subject: Subject, divisor: str | None, r: int | None, d: int | None) -> bool:
    """Whether W^r_d is meant, and not |D|."""
    is_stated = (r, d) != (None, None)
    if is_stated and divisor is not None:
        raise click.UsageError("W^r_d is of all divisors, so -r and -d take no --divisor")
    return is_stated or (subject.pieces is not None and divisor is None)


def locus_catalog(
    subject: Subject, r: int | None, d: int | None, jobs: int = -1, max_steps: int | None = None
) -> BrillNoetherCatalog:
    """The catalog of the folder, or else a shipped, cached or newly built one."""
    from paramsys.loci.library import brill_noether_catalog

    r, d = subject.rank_and_degree(r, d)
    if subject.pieces is not None:
        return subject.pieces
    return brill_noether_catalog(subject.skeleton, r, d, n_jobs=jobs, max_steps=max_steps)


def _parse_range(text: str | None) -> Any:
    """The ends of LOW,HIGH, still as text. One that is left out is None."""
    if text is None:
        return None
    ends = [end.strip() or None for end in text.split(",")]
    if len(ends) != 2:
        raise InputError(f"write the range of x as LOW,HIGH, not as {text!r}")
    return tuple(ends)
