"""`paramsys jacobian`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import click

from paramsys.base.limits import ALGEBRA_STEPS, RANK_STEPS
from paramsys.cli import options
from paramsys.cli.output import print_columns, print_fields, print_json
from paramsys.errors import DivisorError, LimitError
from paramsys.exact.vocabulary import formula_name

if TYPE_CHECKING:
    from paramsys.cli.subject import Subject
    from paramsys.graph.divisor import Divisor
    from paramsys.graph.metric_graph import MetricGraph
    from paramsys.torus.jacobian import Jacobian

_INVARIANTS = ("dimension", "cycles", "period_matrix", "determinant", "critical_group", "tau", "canonical_measure")


@click.command(short_help="Compute the Jacobian, resistances and the tau constant.")
@options.metric_graphs
@options.weights
@options.names("--only", "invariant", _INVARIANTS, f"Only these of {', '.join(_INVARIANTS)}.")
@click.option(
    "--divisor",
    metavar="CHIPS",
    help="Also the point and the order of a divisor of degree 0, or the break divisor of one of degree g. "
    "Write it as for query.",
)
@click.option(
    "--resistance",
    nargs=2,
    metavar="P Q",
    help="Also the resistance between two points: vertices, EDGE@DISTANCE or EDGE~FRACTION.",
)
@click.option("--theta-characteristics", "lists_all", is_flag=True, help="Also all of these, with their ranks.")
@click.option("--theta-characteristic", "number", type=click.IntRange(0), metavar="N", help="Also the one numbered N.")
@click.option("--effective", is_flag=True, help="Give those as divisors with no debt, which needs lengths.")
@click.option("--max-count", type=click.IntRange(1), metavar="N", help="The most of them to list.  [default: 65536]")
@options.max_steps("each rank, and of the algebra if more", RANK_STEPS)
@options.job_files
@options.jobs
def jacobian(
    only: tuple[str, ...],
    divisor: str | None,
    resistance: tuple[str, str] | None,
    lists_all: bool,
    number: int | None,
    effective: bool,
    max_count: int | None,
    max_steps: int | None,
    **arguments: Any,
) -> None:
    """Compute the Jacobian of SKELETON, a name or a graph file. With no lengths, give formulas in the edge names.

    \b
    paramsys jacobian theta
    paramsys jacobian theta --metric 2,3,5 --divisor=-1,1 --resistance 0 e1@1

    With --metrics there is a row for each metric. Several files, a folder of them or a file of many graphs give a row
    for each graph.
    """
    from paramsys.cli.describe import graph_fields, graph_record, skeleton_fields, weights_record
    from paramsys.cli.job import Job

    if lists_all and number is not None:
        raise click.UsageError("give --theta-characteristics or --theta-characteristic N, not both")
    if effective and not lists_all and number is None:
        raise click.UsageError("--effective goes with --theta-characteristics or --theta-characteristic N")
    question = _JacobianQuestion(
        only or _INVARIANTS, divisor, resistance, lists_all, number, effective, max_count, max_steps
    )
    job = Job(**arguments)
    subject = job.subjects.first
    has_lengths = job.metrics is not None or subject.has_lengths(job.metric)
    if job.is_table and has_lengths:
        job.write_row_by_row(question.row, question.columns)
        return
    graph = subject.graph(job.metric) if has_lengths else None
    if job.is_table:
        import pyarrow as pa

        job.destination.write([pa.Table.from_pylist([question.row(subject, graph)])])
    elif job.as_json:
        asked = weights_record(subject.skeleton) if graph is None else graph_record(graph)
        print_json(_for_json(question.answer(subject, graph)) | asked)
    else:
        asked = skeleton_fields(subject) if graph is None else graph_fields(subject, graph)
        _print(asked, question.answer(subject, graph))


@dataclass(frozen=True)
class _JacobianQuestion:
    """What the options ask of each graph."""

    invariants: tuple[str, ...]
    divisor: str | None
    points: tuple[str, str] | None
    lists_all: bool
    number: int | None
    effective: bool
    max_count: int | None
    max_steps: int | None

    def columns(self, subject: Subject) -> list[str]:
        """Those of `row`. Where the genus is 0, one degree gives all three answers about a divisor."""
        names = list(self.invariants)
        if self.divisor is not None:
            degree, genus = subject.divisor(self.divisor).degree, subject.skeleton.genus
            if degree not in (0, genus):
                raise DivisorError(
                    f"--divisor must have degree 0, for its point and order, or degree {genus}, the genus, for its "
                    f"break divisor, but it has degree {degree}. Add or subtract a multiple of a base point."
                )
            names += ["point", "order"] * (degree == 0) + ["break_divisor"] * (degree == genus)
        names += ["resistance"] * (self.points is not None)
        return names + ["theta_characteristics"] * (self.lists_all or self.number is not None)

    def answer(self, subject: Subject, graph: MetricGraph | None) -> dict[str, Any]:
        """Lengths are text. What the graph does not have is None."""
        from paramsys.network.potential import canonical_measure, resistance, tau_constant
        from paramsys.torus.critical_group import critical_group
        from paramsys.torus.jacobian import jacobian

        skeleton = subject.skeleton
        given = skeleton if graph is None else graph
        steps = max(self.max_steps or 0, ALGEBRA_STEPS.default)
        torus, chips = jacobian(given, max_steps=steps), subject.divisor(self.divisor or "0")
        ways = {
            "dimension": lambda: torus.dimension,
            "cycles": lambda: [
                {edge: sign for edge, sign in zip(skeleton.edge_names, cycle, strict=True) if sign}
                for cycle in torus.cycles
            ],
            "period_matrix": lambda: [list(map(_exact, row)) for row in torus.period_matrix.tolist()],
            "determinant": lambda: _exact(torus.determinant),
            "critical_group": lambda: list(critical_group(skeleton, max_steps=steps)),
            "tau": lambda: _exact(tau_constant(given, max_steps=steps)),
            "canonical_measure": lambda: (
                None
                if skeleton.weights
                else {edge: _exact(mass) for edge, mass in canonical_measure(given, max_steps=steps).items()}
            ),
            "point": lambda: list(map(_exact, torus.abel_jacobi(chips))),
            "order": lambda: None if graph is None else _exact(torus.order(chips)),
            "break_divisor": lambda: torus.break_divisor(chips),
            "resistance": lambda: _exact(resistance(given, *self.points or ("", ""), max_steps=steps)),
            "theta_characteristics": lambda: self._characteristics(torus),
        }
        names, found = self.columns(subject), {}
        for name in reversed(names):  # a slip in an option should not wait for the invariants
            try:
                found[name] = ways[name]()  # type: ignore[no-untyped-call]
            except LimitError as error:
                if name in _INVARIANTS:
                    error.args = (f"{name}: {error} (--only leaves it out)",)
                raise
        return {name: found[name] for name in names}

    def row(self, subject: Subject, graph: MetricGraph | None, cores: int = 1) -> dict[str, Any]:
        """The answer as cells of a table. With a divisor, they are the same columns for every genus."""
        answer = self.answer(subject, graph)
        if self.divisor is not None and subject.is_one_of_many:
            answer |= {name: answer.pop(name, None) for name in ("point", "order", "break_divisor")}
        return {name: value if name == "dimension" else _text(name, value) for name, value in answer.items()}

    def _characteristics(self, torus: Jacobian) -> list[dict[str, Any]]:
        from paramsys.base.messages import progress_bar
        from paramsys.divisors.rank import rank

        numbered: dict[int, Divisor]
        if self.number is None:
            numbered = dict(enumerate(torus.theta_characteristics(self.max_count, effective=self.effective)))
        else:
            numbered = {self.number: torus.theta_characteristic(self.number, effective=self.effective)}
        if torus.graph is None:
            return [{"number": number, "divisor": chips} for number, chips in numbered.items()]
        records = []
        with progress_bar("ranking", len(numbered), " divisors") as bar:
            for number, chips in numbered.items():
                found = int(rank(torus.graph, chips, max_steps=self.max_steps))
                records.append({"number": number, "rank": found, "divisor": chips})
                bar.update()
        return records


def _exact(number: Any) -> str:
    from paramsys.exact.numbers import show, tidy

    return show(number if isinstance(number, float) else tidy(number))


def _cycle_text(cycle: dict[str, int]) -> str:
    text = " ".join(f"{'+' if sign > 0 else '-'} {formula_name(edge)}" for edge, sign in cycle.items())
    return text[2:] if text[0] == "+" else f"-{text[2:]}"


def _text(name: str, value: Any) -> str | None:
    """One line for a reader or a cell."""
    if name == "cycles":
        return "; ".join(map(_cycle_text, value))
    if name == "theta_characteristics":
        return "; ".join(f"{one['divisor']}" + (f": {one['rank']}" if "rank" in one else "") for one in value)
    if isinstance(value, dict):
        return ", ".join(f"{formula_name(edge)}={mass}" for edge, mass in value.items())
    if isinstance(value, list):
        return f"({', '.join(str(_text(name, item)) for item in value)})"
    return None if value is None else str(value)


def _for_json(value: Any) -> Any:
    from paramsys.graph.divisor import Divisor
    from paramsys.graph.divisor_text import divisor_text

    if isinstance(value, Divisor):
        return divisor_text(value)
    if isinstance(value, dict):
        return {key: _for_json(item) for key, item in value.items()}
    return list(map(_for_json, value)) if isinstance(value, list) else value


def _print(asked: dict[str, Any], answer: dict[str, Any]) -> None:
    """A line for each short answer, and then a block for each long one."""
    blocks = {name: answer.pop(name, []) for name in ("cycles", "period_matrix", "theta_characteristics")}
    measure = answer.pop("canonical_measure", None) or {}
    lines = {name.replace("_", " "): _text(name, value) for name, value in answer.items() if value is not None}
    print_fields(asked | lines)
    if blocks["cycles"]:
        print_columns([("cycle", "edges"), *enumerate(map(_cycle_text, blocks["cycles"]))])
    if blocks["period_matrix"]:
        click.echo("period matrix")
        print_columns([("", *row) for row in blocks["period_matrix"]])
    if measure:
        print_columns([("edge", "canonical measure"), *measure.items()])
    if records := blocks["theta_characteristics"]:
        headings = [*records[0]][:-1]
        print_columns([(*headings, "theta characteristic"), *(list(record.values()) for record in records)])
