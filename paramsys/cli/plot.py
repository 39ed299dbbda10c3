"""`paramsys plot`."""

from __future__ import annotations

import re
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

import click

from paramsys.cli import options
from paramsys.cli.sweep import EXTRAS
from paramsys.errors import InputError
from paramsys.files.graphs.options import GraphOptions

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from paramsys.cli.subject import Subject
    from paramsys.graph.divisor import Divisor
    from paramsys.graph.function import EquivalentDivisor
    from paramsys.graph.skeleton import Skeleton
    from paramsys.system.linear_system import LinearSystem

_KINDS = (
    "graph",
    "complex",
    "generators",
    "star",
    "link",
    "divisor",
    "function",
    "slice",
    "weierstrass",
    "brill-noether",
    "jacobian",
    "sweep",
)
_COLORS = ("chamber", "f_vector", "rank", "gonality")
_HIDEABLE = ("vertices", "edges", "lengths", "distances")
_KINDS_OF_OPTION = {
    "--x-range": ("slice", "sweep"),
    **dict.fromkeys(["--y-range", "--color", "--where", "--max-legend"], ("slice",)),
    "--generator": ("divisor", "function", "star", "link"),
    "--at": ("divisor", "function", "star", "link"),
    "--panels": ("star", "brill-noether"),
    "--rename": ("graph", "divisor", "function", "weierstrass", "brill-noether"),
    "--hide": ("graph", "divisor", "function", "weierstrass", "brill-noether"),
    "--relief/--flat": ("function",),
    **dict.fromkeys(["-r", "-d"], ("brill-noether",)),
    **dict.fromkeys(["--extra", "--max-metrics"], ("sweep",)),
}
_TIKZ = (".tex", ".tikz")
# With no date in it, a file changes only when its picture does.
_METADATA: dict[str, dict[str, Any]] = {".png": {}, ".svg": {"Date": None}, ".pdf": {"CreationDate": None}}
_DPI, _MAX_PIXELS = 200, 8000


@click.command(short_help="Draw a graph, a divisor, |D|, a slice, a sweep or a locus.")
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
@options.where
@options.least_rank
@options.degree
@click.option(
    "-o", "--output", metavar="FILE", required=True, help="A .png, .svg or .pdf file; .tex or .tikz for TikZ."
)
@options.graph_file
def plot(
    skeleton: str,
    metric: str | None,
    divisor: str | None,
    kind: str | None,
    generator: int | None,
    at: str | None,
    panels: bool | None,
    rename: tuple[str, ...],
    hide: tuple[str, ...],
    relief: bool | None,
    max_legend: int | None,
    x_range: str | None,
    y_range: str | None,
    color: str | None,
    extra: tuple[str, ...],
    max_metrics: int | None,
    where: tuple[str, ...],
    r: int | None,
    d: int | None,
    output: str,
    weights: str | None,
    file_options: GraphOptions,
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

    In a slice, each length is a*x + b*y + c with rational a, b and c.
    """
    from paramsys.cli.subjects import read_subject
    from paramsys.export.atomic import replacing

    suffix = Path(output).suffix.lower()
    if suffix not in (*_METADATA, *_TIKZ):
        raise InputError(f"cannot tell the format of {output}: end its name in {', '.join([*_METADATA, *_TIKZ])}")
    parameters = set() if metric is None else _parameters(metric)
    if parameters and kind not in (None, "slice", "sweep"):
        raise click.UsageError("lengths in x and y go with --kind slice, and lengths in x alone with --kind sweep")
    if parameters:
        kind = kind or ("slice" if "y" in parameters else "sweep")
    kind = kind or (None if d is None else "brill-noether")
    kind = kind or ("divisor" if suffix in _TIKZ else "complex")
    if suffix in _TIKZ and kind not in ("graph", "divisor", "weierstrass"):
        raise click.UsageError(f"only a divisor, a graph or a Weierstrass locus has TikZ; write the {kind} as .pdf")
    given = [
        x_range,
        y_range,
        color,
        where,
        max_legend,
        generator,
        at,
        panels,
        rename,
        hide,
        relief,
        r,
        d,
        extra,
        max_metrics,
    ]
    for (option, kinds), value in zip(_KINDS_OF_OPTION.items(), given, strict=True):
        if value not in (None, ()) and kind not in kinds:
            raise click.UsageError(f"{option} goes with --kind {' or '.join(kinds)}")
    if (kind == "brill-noether" or color == "gonality") and (divisor is not None or where):
        raise click.UsageError("this picture is of all divisors and all metrics, so it takes no --divisor or --where")
    if kind in ("graph", "jacobian") and divisor is not None:
        raise click.UsageError(f"--kind {kind} draws no divisor; use --kind divisor")
    if generator is not None and at is not None:
        raise click.UsageError("give --generator or --at, not both")
    if generator is None and at is None and kind == "function":
        raise click.UsageError("--kind function needs --generator N or --at; --kind generators shows the numbers")
    if metric is None and kind == "slice":
        raise click.UsageError("--kind slice needs lengths in x and y, such as --metric 2,x,3,y,4,3")
    if metric is None and kind == "sweep":
        raise click.UsageError("--kind sweep needs lengths in x, such as --metric x,9,7,8,6,10")
    if Path(output).expanduser().resolve() == Path(skeleton).expanduser().resolve():
        raise InputError(f"the output {output} would replace the input")
    subject = read_subject(skeleton, file_options, weights)
    chips = subject.divisor(divisor)
    if kind == "graph":
        kind, chips = "divisor", 0 * chips
    chosen = {"panels": panels, "relief": relief, "color": color, "max_legend": max_legend, "hide": hide or None}
    style: dict[str, Any] = {name: value for name, value in chosen.items() if value is not None}
    if rename:
        style["rename"] = _read_names(rename, subject.skeleton)
    choice = at if generator is None else generator

    with replacing(output) as file:
        if suffix in _TIKZ:
            file.write(_tikz(subject, metric, chips, kind, choice, style).encode())
            return
        import matplotlib

        matplotlib.use("agg")  # no window is wanted, even where there is a screen
        if kind == "slice":
            figure = _slice(subject, metric or "", chips, where, x_range, y_range, style)
        elif kind == "sweep":
            figure = _sweep(subject, metric or "", chips, x_range, extra, max_metrics)
        elif kind == "brill-noether":
            form = {True: "sheet", False: "graph", None: None}[style.pop("panels", None)]
            figure = subject.locus(subject.graph(metric), *subject.rank_and_degree(r, d)).plot(form, **style)
        else:
            figure = _picture(subject, metric, chips, kind, choice, style)
        _save(figure, file, suffix)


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


def _system(subject: Subject, metric: str | None, divisor: Divisor) -> LinearSystem:
    from paramsys.linear_systems.one import linear_system

    graph = subject.graph(metric)
    return linear_system(graph, divisor=divisor) if subject.stored is None else subject.stored.query(graph.lengths)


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


def _divisor_on_graph(
    subject: Subject, metric: str | None, divisor: Divisor, choice: int | str | None
) -> tuple[Any, Any]:
    """D, which can be drawn with no lengths, or else the chosen divisor of |D|."""
    if choice is None:
        return divisor, subject.skeleton if metric is None and subject.lengths is None else subject.graph(metric)
    system = _system(subject, metric, divisor)
    return _member(system, choice), system.graph


def _tikz(
    subject: Subject, metric: str | None, divisor: Divisor, kind: str, choice: int | str | None, style: dict[str, Any]
) -> str:
    from paramsys.divisors.weierstrass import weierstrass_locus
    from paramsys.plot.tikz import divisor_tikz

    if kind == "weierstrass":
        return weierstrass_locus(subject.graph(metric), divisor).tikz(**style)
    return divisor_tikz(*_divisor_on_graph(subject, metric, divisor, choice), **style)


def _picture(
    subject: Subject, metric: str | None, divisor: Divisor, kind: str, choice: int | str | None, style: dict[str, Any]
) -> Figure:
    from paramsys.divisors.weierstrass import weierstrass_locus
    from paramsys.plot.divisors import plot_divisor
    from paramsys.plot.functions import plot_function
    from paramsys.plot.linear_systems import plot_system
    from paramsys.torus.jacobian import jacobian

    if kind == "jacobian":
        return jacobian(subject.graph(metric)).plot()
    if kind == "weierstrass":
        return weierstrass_locus(subject.graph(metric), divisor).plot(**style)
    if kind in ("divisor", "function"):
        shown, graph = _divisor_on_graph(subject, metric, divisor, choice)
        return plot_function(shown, **style) if kind == "function" else plot_divisor(shown, graph, **style)
    system = _system(subject, metric, divisor)
    centre = {} if choice is None else {"divisor": _member(system, choice)}
    return plot_system(system, kind, **centre, **style)


def _slice(
    subject: Subject,
    metric: str,
    divisor: Divisor,
    where: tuple[str, ...],
    x: str | None,
    y: str | None,
    style: dict[str, Any],
) -> Figure:
    from paramsys.exact.list_text import parse_metric
    from paramsys.moduli.plane import Plane
    from paramsys.plot.slices import plot_slice

    lengths, xs, ys = parse_metric(metric), *(None if text is None else text.split(",") for text in (x, y))
    Plane.read(subject.skeleton, lengths, xs, ys)  # a slip should not wait for a catalog to be built
    is_of_graph = style.get("color") == "gonality"
    source = subject.source if is_of_graph else subject.catalog(divisor, where, -1, None)
    return plot_slice(source, lengths, x=xs, y=ys, **style)


def _sweep(
    subject: Subject, metric: str, divisor: Divisor, x: str | None, extra: tuple[str, ...], max_metrics: int | None
) -> Figure:
    from paramsys.cli.arguments import parse_range
    from paramsys.moduli.sweep import sweep
    from paramsys.plot.sweeps import plot_sweep

    extras = extra or (() if subject.skeleton.weights else ("weierstrass",))
    return plot_sweep(sweep(subject.skeleton, metric, divisor, extras, x=parse_range(x), max_metrics=max_metrics))


def _save(figure: Figure, file: IO[bytes], suffix: str) -> None:
    import matplotlib.pyplot as plt

    try:
        # Journals refuse Type 3 fonts, and the salt fixes the ids in an SVG.
        with plt.rc_context({"pdf.fonttype": 42, "svg.hashsalt": "paramsys"}):
            dpi = min(_DPI, _MAX_PIXELS / max(figure.get_size_inches()))
            figure.savefig(file, format=suffix[1:], dpi=dpi, metadata=_METADATA[suffix])
    finally:
        plt.close(figure)
