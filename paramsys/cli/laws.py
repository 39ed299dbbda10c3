"""The commands about all metrics at once: `probability`, `expectation`, `distribution`, `jumps` and `bounds`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import click

from paramsys.cli import options
from paramsys.cli.exits import note
from paramsys.cli.output import Destination, print_json
from paramsys.cli.sweep import is_of_locus, locus_catalog
from paramsys.files.options import GraphOptions

if TYPE_CHECKING:
    import pandas as pd

    from paramsys.catalog.catalog import Catalog
    from paramsys.cli.subject import Subject
    from paramsys.loci.catalog import BrillNoetherCatalog


@dataclass(frozen=True)
class CatalogChoice:
    """The options that choose a catalog of either kind."""

    divisor: str | None = None
    where: tuple[str, ...] = ()
    r: int | None = None
    d: int | None = None
    jobs: int = -1
    max_rows: int | None = None
    max_steps: int | None = None

    def of(self, subject: Subject) -> Catalog | BrillNoetherCatalog:
        """The catalog of W^r_d where the options or the folder ask for that, and otherwise of |D|."""
        if self.where and (self.r, self.d) != (None, None):
            raise click.UsageError("the catalog of W^r_d is of all metrics, so -r and -d take no --where")
        if is_of_locus(subject, self.divisor, self.r, self.d) and not self.where:
            return locus_catalog(subject, self.r, self.d, self.jobs, self.max_steps)
        return subject.catalog(subject.divisor(self.divisor), self.where, self.jobs, self.max_rows)


class CatalogJob:
    """What the options `whole_catalog` say: which catalog is asked about, and where its table goes."""

    def __init__(
        self,
        skeleton: str,
        weights: str | None,
        file_options: GraphOptions,
        as_json: bool,
        output: str | None,
        table_format: str | None,
        **choice: Any,
    ) -> None:
        from paramsys.cli.subjects import read_subject

        self._destination = Destination.of(output, table_format, as_json, [skeleton])
        self.subject = read_subject(skeleton, file_options, weights)
        self.choice = CatalogChoice(**choice)
        self.jobs = self.choice.jobs

    def catalog(self) -> Catalog | BrillNoetherCatalog:
        """It is built and cached where none is at hand."""
        return self.choice.of(self.subject)

    def write(self, table: pd.DataFrame) -> None:
        """Print or write the answer."""
        from paramsys.export.write import arrow_table

        self._destination.write([arrow_table(table)])


@click.command(short_help="Find the exact probability that a random metric has a property.")
@click.option("--gonality", type=int, metavar="N", help="Only metrics of gonality at most N.")
@click.option("--dimension", type=int, metavar="N", help="Only metrics at which |D|, or W^r_d, has this dimension.")
@click.option("--at-least", is_flag=True, help="With --dimension: or a higher one.")
@options.whole_catalog
def probability(
    where: tuple[str, ...], gonality: int | None, dimension: int | None, at_least: bool, **arguments: Any
) -> None:
    """Print the share of the metrics on SKELETON that satisfy each --where, and --gonality or --dimension.

    \b
    paramsys probability K4 --where 'l12 < l13 + l14'
    paramsys probability genus5-17 --gonality 3
    paramsys probability K4 --divisor '3*(0)-(1)' --dimension 0 --at-least

    A random metric is uniform on the lengths that add up to 1. For a catalog folder, it is one of that family.
    """
    import pandas as pd

    from paramsys.exact.numbers import show
    from paramsys.exact.relations import read_relations
    from paramsys.moduli.cone import Cone, cone_of
    from paramsys.moduli.dimension import dimension_locus
    from paramsys.moduli.gonality import gonality_locus
    from paramsys.moduli.probability import probability

    _check_event(where, gonality, dimension, at_least, arguments)
    job = CatalogJob(**arguments)
    graph, stored, choice = job.subject.skeleton, job.subject.stored, job.choice
    stated = read_relations(list(where) or None, graph.edge_names)
    family = read_relations(None if stored is None else list(stored.where) or None, graph.edge_names)
    if dimension is not None:
        locus = dimension_locus(job.catalog(), dimension, at_least=at_least, max_steps=choice.max_steps)
    elif gonality is not None:
        locus = gonality_locus(graph, gonality, r=1 if choice.r is None else choice.r, max_steps=choice.max_steps)
    else:
        locus = [cone_of(graph)]
    parts = (read_relations(cone.conditions, graph.edge_names) for cone in locus)
    share = probability([Cone(graph, [*stated, *part], family=family) for part in parts], n_jobs=job.jobs)
    if arguments["output"] is not None or arguments["table_format"] is not None:
        job.write(pd.DataFrame({"probability": [share]}))
    elif arguments["as_json"]:
        print_json({"probability": show(share)})
    else:
        click.echo(show(share))


def _check_event(
    where: tuple[str, ...], gonality: int | None, dimension: int | None, at_least: bool, arguments: dict[str, Any]
) -> None:
    if gonality is not None and dimension is not None:
        raise click.UsageError("give --gonality or --dimension, not both")
    if dimension is not None:
        return
    if gonality is None and not where:
        raise click.UsageError("say which metrics are meant, with --where, --gonality or --dimension")
    if at_least or arguments["divisor"] is not None or arguments["d"] is not None:
        raise click.UsageError("--at-least, --divisor and -d go with --dimension")
    if gonality is None and arguments["r"] is not None:
        raise click.UsageError("-r goes with --gonality or --dimension")


@click.command(short_help="Find the exact mean of each count at a random metric.")
@options.whole_catalog
def expectation(**arguments: Any) -> None:
    """Print or write the mean of each count of |D| on SKELETON, over the lengths that add up to 1.

    With -d, or the folder of a Brill-Noether catalog, it is that of the Euler characteristic of W^r_d.
    """
    from paramsys.moduli.laws import expectation

    job = CatalogJob(**arguments)
    job.write(expectation(job.catalog(), n_jobs=job.jobs).rename_axis("quantity").to_frame())


@click.command(short_help="List the answers of generic metrics, with their exact probabilities.")
@click.option("--cones", is_flag=True, help="Also say on which lengths each answer occurs. This may be long.")
@options.max_regions
@options.whole_catalog
def distribution(cones: bool, max_regions: int | None, **arguments: Any) -> None:
    """Print or write the law of the counts of |D| on SKELETON: a row for each generic answer, the likeliest first.

    With -d, or the folder of a Brill-Noether catalog, it is the law of W^r_d.
    To draw it, use paramsys plot --kind distribution.
    """
    from paramsys.moduli.laws import distribution

    job = CatalogJob(**arguments)
    table = distribution(job.catalog(), max_regions=max_regions, n_jobs=job.jobs)
    job.write(table if cones else table.drop(columns="cones"))


@click.command(short_help="List the walls across which the counts of generic metrics change.")
@options.whole_catalog
def jumps(**arguments: Any) -> None:
    """Print or write where the counts of |D| on SKELETON change, and what they gain as the wall's form turns positive.

    With -d, or the folder of a Brill-Noether catalog, they are the jumps of W^r_d.
    """
    from paramsys.moduli.laws import jumps

    job = CatalogJob(**arguments)
    table = jumps(job.catalog(), n_jobs=job.jobs)
    job.write(table)
    if table.empty:
        note("There is no jump: all generic metrics have the same answer.")


@click.command(short_help="Find the least and the greatest of each count over all metrics.")
@click.option(
    "--time-limit",
    type=click.FloatRange(0, min_open=True),
    metavar="SECONDS",
    help="Stop then, with the values found so far.",
)
@options.whole_catalog
def bounds(time_limit: float | None, **arguments: Any) -> None:
    """Print or write the range of each count of |D| on SKELETON, special metrics included, with a witness of each end.

    With -d, or the folder of a Brill-Noether catalog, they are the bounds of W^r_d.
    After Ctrl-C or a time limit, the same command goes on from where it stopped.
    """
    from paramsys.moduli.bounds import bounds

    job = CatalogJob(**arguments)
    table = bounds(job.catalog(), time_limit=time_limit, n_jobs=job.jobs)
    job.write(table.rename_axis("quantity"))
    if not table["is_proved"].all():
        note("Warning: where is_proved is false, some metric may lie beyond these bounds.")
