"""The command line. Its modules import the rest of the package inside their commands, so `--help` is quick."""

import click

from paramsys import __version__
from paramsys.cli.brill_noether import brill_noether, gonality
from paramsys.cli.catalogs import build, chambers, verify
from paramsys.cli.divisors import rank, weierstrass
from paramsys.cli.exits import CommandGroup
from paramsys.cli.info import info
from paramsys.cli.jacobian import jacobian
from paramsys.cli.laws import bounds, distribution, expectation, jumps, probability
from paramsys.cli.listing import list_all
from paramsys.cli.plot import plot
from paramsys.cli.query import query
from paramsys.cli.sweep import sweep

__all__ = ["main"]
_QUESTIONS = (query, rank, weierstrass, gonality, brill_noether, jacobian, sweep)
_OF_ALL_METRICS = (chambers, probability, expectation, distribution, jumps, bounds)


@click.group(
    cls=CommandGroup,
    commands=[*_QUESTIONS, *_OF_ALL_METRICS, build, info, list_all, verify, plot],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__, prog_name="paramsys", message="%(prog)s %(version)s")
def main() -> None:
    """Linear systems, rank, Weierstrass points and gonality on metric graphs, in exact arithmetic.

    \b
    paramsys query K33 --metric 3,91,96,94,4,92,93,95,5
    paramsys query K33 --metrics metrics.csv -o results.parquet

    The exit code is 0 on success, 2 for bad input, 3 for a job past a limit, and 1 for any other failure.
    """
