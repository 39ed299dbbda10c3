"""Answers one question on many graphs, here or on workers, and makes a table of the answers."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from functools import partial
from itertools import chain, islice
from math import ceil
from time import perf_counter
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, TypeVar

from paramsys.base.messages import progress_bar
from paramsys.errors import InputError, LimitError, ParamsysError
from paramsys.exact.numbers import show
from paramsys.graph.metric_graph import MetricGraph
from paramsys.graph.records import edges_text
from paramsys.graph.skeleton import vertex_weights
from paramsys.linear_systems.spreading import in_processes, repays_processes
from paramsys.runtime.ordered import is_remote
from paramsys.runtime.workers import JOBS_PER_WORKER, n_cores

if TYPE_CHECKING:
    import pandas as pd

SIZES = ("n_vertices", "n_edges", "genus")
_SECONDS_OF_A_CHUNK = 0.5
_SECONDS_OF_AN_UNTRIED_GRAPH = 0.05

_Item = TypeVar("_Item")
Answer: TypeAlias = Callable[..., Mapping[str, Any]]
_Outcome: TypeAlias = "Mapping[str, Any] | ParamsysError"


class GraphQuestion(NamedTuple):
    """A graph, the name to list it under, and the arguments of its `Answer`."""

    name: object
    graph: MetricGraph
    arguments: tuple[Any, ...]


class GraphAnswer(NamedTuple):
    """A row of the table."""

    number: int
    name: object
    graph: MetricGraph
    columns: Mapping[str, Any]


def answers(
    numbered: Iterable[tuple[int, _Item]],
    count: int,
    read: Callable[[_Item], GraphQuestion],
    answer: Answer,
    on_bad_row: Callable[[ParamsysError], object] | None,
    answer_on_one_core: Answer | None,
    n_jobs: int | None,
) -> Iterator[GraphAnswer]:
    """The answer of each of `count` graphs, in order. `read` is always called here, and in that order too."""
    questions = ((number, _or_error(read, item)) for number, item in numbered)
    outcomes = outcomes_of(questions, count, answer, answer_on_one_core, n_jobs)
    with progress_bar("querying", count, " graphs") as bar, closing(outcomes):
        for number, question, outcome in outcomes:
            if isinstance(outcome, ParamsysError):
                outcome.args = (f"graph {number}: {outcome}",)
                if on_bad_row is None or not isinstance(outcome, InputError | LimitError):
                    raise outcome
                bar.clear()
                on_bad_row(outcome)
            else:
                yield GraphAnswer(number, question.name, question.graph, outcome)
            bar.update()


def outcomes_of(
    questions: Iterator[tuple[int, Any]], count: int, answer: Answer, on_one_core: Answer | None, n_jobs: int | None
) -> Generator[tuple[int, GraphQuestion, _Outcome], None, None]:
    """Graphs are answered here until their pace shows that the rest repay the start of processes."""
    n_left, seconds = count, _SECONDS_OF_AN_UNTRIED_GRAPH
    if on_one_core is None or not is_remote():
        total = slowest = 0.0
        for n_before, (number, question) in enumerate(questions):
            start = perf_counter()
            outcome = _outcome(answer, _arguments(question))
            spent = perf_counter() - start
            yield number, question, outcome
            total, slowest = total + spent, max(slowest, spent)
            seconds = (total - slowest) / max(1, n_before)  # the slowest may have waited for the compiler
            n_left -= 1
            if on_one_core is not None and repays_processes(n_left, seconds, n_jobs):
                break
        else:
            return
    n_in_time = _SECONDS_OF_A_CHUNK / (seconds or _SECONDS_OF_AN_UNTRIED_GRAPH)
    size = max(1, ceil(min(n_in_time, n_left / (JOBS_PER_WORKER * n_cores(n_jobs)))))
    sent: deque[tuple[int, Any]] = deque()

    def chunks() -> Iterator[list[Any]]:
        while some := list(islice(questions, size)):
            sent.extend(some)
            yield [_arguments(question) for _, question in some]

    assert on_one_core is not None
    with closing(in_processes(partial(_outcomes, on_one_core), chunks(), n_jobs)) as results:
        for outcome in chain.from_iterable(results):
            yield *sent.popleft(), outcome


def _outcomes(answer: Answer, chunk: list[Any]) -> list[_Outcome]:
    return [_outcome(answer, arguments) for arguments in chunk]


def _arguments(question: GraphQuestion | ParamsysError) -> tuple[Any, ...] | ParamsysError:
    return question if isinstance(question, ParamsysError) else question.arguments


def _outcome(answer: Answer, arguments: tuple[Any, ...] | ParamsysError) -> Any:
    return arguments if isinstance(arguments, ParamsysError) else _or_error(answer, *arguments)


def _or_error(function: Callable[..., Any], *arguments: Any) -> Any:
    try:
        return function(*arguments)
    except ParamsysError as error:
        return error


def answer_table(rows: Sequence[GraphAnswer], has_weights: bool = False) -> pd.DataFrame:
    """Each graph's number, name and size, the columns of its answer, its lengths and its edges.

    An answer's `f_vector` becomes the columns f0, f1, ..., filled up with zeros. There is a column of weights where a
    graph has any, or with `has_weights`.
    """
    width = max((len(row.columns.get("f_vector", ())) for row in rows), default=0)
    has_weights = has_weights or any(row.graph.skeleton.weights for row in rows)
    return exact_frame([_record(row, width, has_weights) for row in rows])


def exact_frame(records: Sequence[Mapping[str, Any]]) -> pd.DataFrame:
    """A column with a count of 2**63 or more holds Python's integers. pandas would try uint64, and then floats."""
    import pandas as pd

    columns: dict[str, Any] = {}
    for name in dict.fromkeys(name for record in records for name in record):
        values = [record.get(name) for record in records]
        is_large = any(isinstance(value, int) and value >= 2**63 for value in values)
        columns[name] = pd.Series(values, dtype=object if is_large else None)
    return pd.DataFrame(columns)


def _record(row: GraphAnswer, width: int, has_weights: bool) -> dict[str, Any]:
    skeleton = row.graph.skeleton
    record = {"graph": row.number, "name": row.name}
    record |= zip(SIZES, (len(skeleton.vertices), len(skeleton.edges), skeleton.genus), strict=True)
    if has_weights:
        record["weights"] = f"({', '.join(map(str, vertex_weights(skeleton)))})"
    for name, value in row.columns.items():
        if name == "f_vector":
            record |= {f"f{i}": value[i] if i < len(value) else 0 for i in range(width)}
        else:
            record[name] = value
    return record | {"metric": f"({', '.join(map(show, row.graph.lengths))})", "edges": edges_text(skeleton)}
