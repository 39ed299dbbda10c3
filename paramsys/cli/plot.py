"""`paramsys plot`."""

from __future__ import annotations

import re
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

import click

from paramsys.cli import options
from paramsys.cli.laws import CatalogChoice
from paramsys.cli.sweep import EXTRAS, is_of_locus, sweep_of
from paramsys.errors import InputError
from paramsys.files.options import GraphOptions

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from paramsys.cli.subject import Subject
    from paramsys.divisors.weierstrass import WeierstrassLocus
    from paramsys.graph.function import EquivalentDivisor
    from paramsys.graph.skeleton import Skeleton
    from paramsys.system.linear_system import LinearSystem

# These choices are stated again here, since to import them would make `--help` slow.
_OF_A_SYSTEM = ("complex", "generators", "star", "link")
_OF_MANY_METRICS = ("slice", "sweep", "distribution")
_KINDS = ("graph", *_OF_A_SYSTEM, "divisor", "function", "weierstrass", "brill-noether", "jacobian", *_OF_MANY_METRICS)
_COLORS = ("chamber", "f_vector", "rank", "dimension", "euler_characteristic", "gonality")
_HIDEABLE = ("vertices", "edges", "lengths", "distances")
_KINDS_OF_OPTION = {
    "--x-range": ("slice", "sweep"),
    **dict.fromkeys(["--y-range", "--color", "--max-legend"], ("slice",)),
    "--where": ("slice", "distribution"),
    **dict.fromkeys(["--column", "--max-regions"], ("distribution",)),
    **dict.fromkeys(["--generator", "--at"], ("divisor", "function", "star", "link")),
    "--panels": ("star", "brill-noether"),
    **dict.fromkeys(["--rename", "--hide"], ("graph", "divisor", "function", "weierstrass", "brill-noether")),
    "--relief/--flat": ("function",),
    **dict.fromkeys(["-r", "-d"], ("brill-noether", *_OF_MANY_METRICS)),
    **dict.fromkeys(["--extra", "--max-metrics"], ("sweep",)),
}
_STYLE = ("panels", "relief", "color", "max_legend", "hide")
"""The options that go to the function of a picture as they are."""
_TIKZ = (".tex", ".tikz")
# With no date in it, a file changes only when its picture does.
_METADATA: dict[str, dict[str, Any]] = {".png": {}, ".svg": {"Date": None}, ".pdf": {"CreationDate": None}}
_DPI, _MAX_PIXELS = 200, 8000


@click.command(short_help="Draw a graph, a divisor, |D|, a slice, a sweep, a law or a locus.")
@options.skeleton
@options.metric
@options.divisor
@options.weights
@click.option(
    "--kind",
    type=click.Choice(_KINDS),
    help="The picture.  [default: complex; slice for lengths in x and y; sweep for lengths in x; brill-noether with "
    "-d; divisor for TikZ]",
)
@click.option(
    "--generator",
    type=click.IntRange(0),
    metavar="N",
    help="For a divisor, a function, a star or a link: that of extremal generator N, in place of D.",
)
@click.option("--at", metavar="DIVISOR", help="The same for any divisor of |D|, written as for --divisor.")
@click.option(
    "--panels/--no-panels", default=None, help="A star or a locus W^r_d as a sheet of divisors.  [default: by its size]"
)
@click.option("--rename", metavar="OLD=NEW", multiple=True, help="Rename a vertex or an edge; OLD= hides its label.")
@click.option("--hide", type=click.Choice(_HIDEABLE), multiple=True, help="Leave out these labels. May be repeated.")
@click.option("--relief/--flat", default=None, help="A function over its graph, or on it.  [default: by its size]")
@click.option(
    "--x-range",
    "--x",
    "x_range",
    metavar="LOW,HIGH",
    help="For a slice or a sweep.  [default: 0 to twice the largest constant; for a sweep, all of it]",
)
@click.option("--y-range", metavar="LOW,HIGH", help="The same for y.")
@click.option("--color", type=click.Choice(_COLORS), help="What a slice shows.  [default: chamber]")
@click.option("--max-legend", type=click.IntRange(1), metavar="N", help="The answers that it lists.  [default: 10]")
@options.names("--extra", "extra", EXTRAS, "For a sweep: any of rank, gonality and weierstrass.  [default: the last]")
@options.max_metrics
@click.option("--column", metavar="NAME", multiple=True, help="For a law: draw this count. May be repeated.")
@options.max_regions
@options.where
@options.least_rank
@options.degree
@click.option(
    "-o", "--output", metavar="FILE", required=True, help="A .png, .svg or .pdf file; .tex or .tikz for TikZ."
)
@options.graph_file
def plot(
    skeleton: str, kind: str | None, output: str, weights: str | None, file_options: GraphOptions, **stated: Any
) -> None:
    """Draw a picture for SKELETON: a name, a graph file or a catalog folder.

    \b
    paramsys plot K4 --metric 1,1,2,2,1,1 -o complex.png
    paramsys plot K4 --metric 1,1,2,2,1,1 --kind function --generator 3 -o f.pdf
    paramsys plot K33 --metric 1,2,3,4,5,6,7,8,9 --kind star -o star.pdf
    paramsys plot K4 --metric 2,x,3,y,4,3 --kind slice -o map.svg
    paramsys plot K4 --metric x,9,7,8,6,10 --kind sweep -o sweep.pdf
    paramsys plot theta --metric 2,3,5 --kind jacobian -o torus.pdf
    paramsys plot K33 --metric 2,3,2,3,3,1,1,1,2 -r 1 -d 3 -o pencils.pdf
    paramsys plot K33 --metric x,y,2,3,3,1,1,1,2 -r 1 -d 3 -o map.pdf
    paramsys plot genus4-04 --kind distribution -o law.pdf

    In a slice, each length is a*x + b*y + c with rational a, b and c. With -d, or the folder of a Brill-Noether
    catalog, a slice, a sweep or a law is of W^r_d.
    """
    from paramsys.base.atomic import replacing
    from paramsys.cli.subjects import read_subject

    suffix = Path(output).suffix.lower()
    if suffix not in (*_METADATA, *_TIKZ):
        raise InputError(f"cannot tell the format of {output}: end its name in {', '.join([*_METADATA, *_TIKZ])}")
    given = {name: value for name, value in stated.items() if value not in (None, ())}
    kind = _read_kind(kind, given, suffix in _TIKZ)
    _check_options(kind, given)
    if Path(output).expanduser().resolve() == Path(skeleton).expanduser().resolve():
        raise InputError(f"the output {output} would replace the input")
    picture = _Picture(read_subject(skeleton, file_options, weights), kind, given)
    with replacing(output) as file:
        if suffix in _TIKZ:
            file.write(picture.tikz().encode())
            return
        import matplotlib

        matplotlib.use("agg")  # no window is wanted, even where there is a screen
        _save(picture.figure(), file, suffix)


def _read_kind(kind: str | None, given: dict[str, Any], is_tikz: bool) -> str:
    """That of `--kind`, or else the one that the other options suggest."""
    if "metric" in given and (parameters := _parameters(given["metric"])):
        if kind not in (None, "slice", "sweep"):
            raise click.UsageError("lengths in x and y go with --kind slice, and lengths in x alone with --kind sweep")
        kind = kind or ("slice" if "y" in parameters else "sweep")
    kind = kind or ("brill-noether" if "d" in given else "divisor" if is_tikz else "complex")
    if is_tikz and kind not in ("graph", "divisor", "weierstrass"):
        raise click.UsageError(f"only a divisor, a graph or a Weierstrass locus has TikZ; write the {kind} as .pdf")
    return kind


def _check_options(kind: str, given: dict[str, Any]) -> None:
    for flags, kinds in _KINDS_OF_OPTION.items():
        name = flags.split("/")[0].lstrip("-").replace("-", "_")
        if name in given and kind not in kinds:
            raise click.UsageError(f"{flags} goes with --kind {' or '.join(kinds)}")
    is_of_gonality, is_of_degree = given.get("color") == "gonality", bool(given.keys() & {"r", "d"})
    if is_of_gonality and is_of_degree:
        raise click.UsageError("--color gonality shows every degree, so it takes no -r or -d")
    if (kind == "brill-noether" or is_of_degree or is_of_gonality) and given.keys() & {"divisor", "where"}:
        raise click.UsageError("this picture is of all divisors and all metrics, so it takes no --divisor or --where")
    if kind in ("graph", "jacobian") and "divisor" in given:
        raise click.UsageError(f"--kind {kind} draws no divisor; use --kind divisor")
    if "generator" in given and "at" in given:
        raise click.UsageError("give --generator or --at, not both")
    if kind == "function" and not given.keys() & {"generator", "at"}:
        raise click.UsageError("--kind function needs --generator N or --at; --kind generators shows the numbers")
    if kind == "slice" and "metric" not in given:
        raise click.UsageError("--kind slice needs lengths in x and y, such as --metric 2,x,3,y,4,3")
    if kind == "sweep" and "metric" not in given:
        raise click.UsageError("--kind sweep needs lengths in x, such as --metric x,9,7,8,6,10")
    if kind == "distribution" and "metric" in given:
        raise click.UsageError("a law is over all metrics, so --kind distribution takes no --metric")


class _Picture:
    """What the `given` options ask to see of a subject."""

    def __init__(self, subject: Subject, kind: str, given: dict[str, Any]) -> None:
        self._subject = subject
        self._kind = kind
        self._given = given
        self._metric = given.get("metric")
        self._divisor = subject.divisor(given.get("divisor"))
        self._question = given.get("r"), given.get("d")
        self._is_of_locus = is_of_locus(subject, given.get("divisor"), *self._question)
        self._catalog = CatalogChoice(given.get("divisor"), given.get("where", ()), *self._question)
        self._choice: Any = given.get("generator", given.get("at"))
        self._style = {name: given[name] for name in _STYLE if name in given}
        if "rename" in given:
            self._style["rename"] = _read_names(given["rename"], subject.skeleton)

    def tikz(self) -> str:
        from paramsys.plot.tikz import divisor_tikz

        if self._kind == "weierstrass":
            return self._weierstrass().tikz(**self._style)
        return divisor_tikz(*self._divisor_on_graph(), **self._style)

    def figure(self) -> Figure:
        from paramsys.plot.divisors import plot_divisor
        from paramsys.plot.functions import plot_function
        from paramsys.torus.jacobian import jacobian

        subject, style = self._subject, self._style
        match self._kind:
            case "graph" | "divisor":
                return plot_divisor(*self._divisor_on_graph(), **style)
            case "function":
                return plot_function(_member(self._system(), self._choice), **style)
            case "weierstrass":
                return self._weierstrass().plot(**style)
            case "jacobian":
                return jacobian(subject.graph(self._metric)).plot()
            case "brill-noether":
                form = {True: "sheet", False: "graph", None: None}[style.pop("panels", None)]
                graph = subject.graph(self._metric)
                r, d = subject.rank_and_degree(*self._question)
                return subject.locus(graph, r, d).plot(form, **style)
            case "slice":
                return self._slice()
            case "sweep":
                return self._sweep()
            case "distribution":
                return self._distribution()
        system = self._system()
        centre = {} if self._choice is None else {"divisor": _member(system, self._choice)}
        return system.plot(self._kind, **centre, **style)

    def _system(self) -> LinearSystem:
        from paramsys.linear_systems.one import linear_system

        graph, catalog = self._subject.graph(self._metric), self._subject.stored
        return linear_system(graph, divisor=self._divisor) if catalog is None else catalog.query(graph.lengths)

    def _weierstrass(self) -> WeierstrassLocus:
        from paramsys.divisors.weierstrass import weierstrass_locus

        return weierstrass_locus(self._subject.graph(self._metric), self._divisor)

    def _divisor_on_graph(self) -> tuple[Any, Any]:
        """The chosen divisor of |D|, or else D or no chips, which can be drawn with no lengths."""
        if self._choice is not None:
            system = self._system()
            return _member(system, self._choice), system.graph
        subject = self._subject
        graph = subject.skeleton if self._metric is None and subject.lengths is None else subject.graph(self._metric)
        return 0 * self._divisor if self._kind == "graph" else self._divisor, graph

    def _slice(self) -> Figure:
        from paramsys.exact.list_text import parse_metric
        from paramsys.moduli.plane import Plane
        from paramsys.plot.slices import plot_slice

        subject, given = self._subject, self._given
        lengths = parse_metric(given["metric"])
        x, y = (given[name].split(",") if name in given else None for name in ("x_range", "y_range"))
        Plane.read(subject.skeleton, lengths, x, y)  # a slip should not wait for a catalog to be built
        source = subject.source if given.get("color") == "gonality" else self._catalog.of(subject)
        return plot_slice(source, lengths, x=x, y=y, **self._style)

    def _sweep(self) -> Figure:
        from paramsys.plot.sweeps import plot_sweep

        subject, given = self._subject, self._given
        extras = given.get("extra", () if subject.skeleton.weights or self._is_of_locus else ("weierstrass",))
        stated = given["metric"], given.get("x_range"), given.get("divisor"), *self._question
        return plot_sweep(sweep_of(subject, *stated, extras, max_metrics=given.get("max_metrics")))

    def _distribution(self) -> Figure:
        from paramsys.moduli.laws import distribution
        from paramsys.plot.distributions import plot_distribution

        law = distribution(self._catalog.of(self._subject), max_regions=self._given.get("max_regions"))
        return plot_distribution(law, self._given.get("column"))


def _read_names(pairs: tuple[str, ...], skeleton: Skeleton) -> dict[Any, str]:
    """A name that is no vertex is passed on as an edge's, to be checked with the rest."""
    vertices = {str(vertex): vertex for vertex in skeleton.vertices}
    names = {}
    for pair in pairs:
        old, equals, new = (part.strip() for part in pair.partition("="))
        if not equals:
            raise click.UsageError(f"--rename takes OLD=NEW, not {pair!r}")
        names[vertices.get(old, old)] = new
    return names


def _parameters(metric: str) -> set[str]:
    from paramsys.exact.list_text import parse_metric

    lengths = parse_metric(metric)
    texts = lengths.values() if isinstance(lengths, dict) else lengths  # an edge may be called x
    return {name for text in texts for name in re.findall(r"(?<![A-Za-z_])[xy](?![\w.])", text)}


def _member(system: LinearSystem, choice: int | str) -> EquivalentDivisor:
    """The extremal generator with this number, or the divisor of |D| with this text."""
    from paramsys.graph.function import EquivalentDivisor
    from paramsys.system.two_skeleton import one_generator

    if isinstance(choice, int):
        if choice >= (count := system.n_extremal_generators):
            raise InputError(f"there is no extremal generator {choice}: there are {count}, numbered from 0")
        return one_generator(system, choice)
    divisor = system.graph.divisor(system.skeleton.divisor(choice))
    if (location := system.locate(divisor)) is None:
        raise InputError(f"--at: {divisor} is not in |D|, which holds the effective divisors equivalent to D")
    return EquivalentDivisor(system.divisor, location.function)


def _save(figure: Figure, file: IO[bytes], suffix: str) -> None:
    import matplotlib.pyplot as plt

    try:
        # Journals refuse Type 3 fonts, and the salt fixes the ids in an SVG.
        with plt.rc_context({"pdf.fonttype": 42, "svg.hashsalt": "paramsys"}):
            dpi = min(_DPI, _MAX_PIXELS / max(figure.get_size_inches()))
            figure.savefig(file, format=suffix[1:], dpi=dpi, metadata=_METADATA[suffix])
    finally:
        plt.close(figure)
