"""Jobs that are refused before they start, and text and errors that must come out right."""

import errno
import inspect
import os
import re
import runpy
import sys
from decimal import Decimal
from itertools import count
from pathlib import Path

import click
import pytest
from hypothesis import given
from strategies import problems

import paramsys as ps
from paramsys.base import limits
from paramsys.cli import exits
from paramsys.exact.relations import Comparison, Conditions, Relation
from paramsys.system import integer_points


@pytest.mark.parametrize(
    "values",
    [range(1, 10**10), range(1, 10**30), range(1, 10**7), count(1), {"e0": 1, "e1": [], "e2": range(1, 10**10)}],
    ids=repr,
)
def test_a_huge_grid_is_refused_before_a_length_is_read(values, monkeypatch):
    monkeypatch.delattr("paramsys.moduli.samples.read_length")
    with pytest.raises(ps.LimitError):
        ps.metric_grid("theta", values)


def test_an_endless_metric_is_refused():
    with pytest.raises(ps.MetricError, match="or more"):
        ps.MetricGraph("theta", count(1))


def test_a_grid_from_an_iterator():
    assert ps.metric_grid("theta", iter([1, 2])).equals(ps.metric_grid("theta", {f"e{i}": {1, 2} for i in range(3)}))


@pytest.mark.parametrize(("name", "divisor"), [("theta", None), ("K4", None), ("dumbbell", None), ("loop", [3])])
def test_too_many_integer_points_are_refused_before_one_is_listed(name, divisor, monkeypatch):
    monkeypatch.delattr(integer_points, "_points")
    metric = [10**9 + 7 * edge for edge in range(len(ps.Skeleton.named(name).edges))]
    with pytest.raises(ps.LimitError, match="max_points"):
        ps.linear_system(name, metric, divisor).integer_points()


def test_few_integer_points_on_long_edges():
    assert len(ps.linear_system("theta", [10**9] * 3, [1, 0]).integer_points()) == 1


@given(problems(max_chips=4, high=6))
def test_the_limit_on_integer_points_is_sharp(problem):
    skeleton, divisor, metric = problem
    system = ps.linear_system(skeleton, metric, divisor, method="search")
    size = len(system.integer_points())
    assert len(system.integer_points(max_points=max(1, size))) == size
    if size > 1:
        with pytest.raises(ps.LimitError):
            system.integer_points(max_points=size - 1)


@pytest.mark.parametrize(
    ("name", "latex"),
    [
        ("l12", "l_{12}"),
        ("alpha", r"\alpha"),
        ("50%", r"{\text{50}\%}"),
        (r"\input{z}", r"{{\backslash}\text{input}\{\text{z}\}}"),
        ("a_b_c", r"{\text{a}\_\text{b}\_\text{c}}"),
        ("$<i>&\n", r"{\${<}\text{i}{>}\&\text{ }}"),
        ("what", r"{\text{what}}"),
    ],
)
def test_edge_names_in_a_notebook(name, latex):
    conditions = Conditions.of([Relation.of([1, -1], Comparison.LT)], [name, "y"])
    assert f" {latex} < y " in conditions._repr_latex_()


@pytest.mark.parametrize(("platform", "file", "code"), [("win32", None, 141), ("win32", "a?", 1), ("linux", None, 1)])
def test_a_closed_pipe_on_windows(platform, file, code, monkeypatch):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "w") as pipe, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", pipe)
        patch.setattr(sys, "platform", platform)
        with pytest.raises(click.exceptions.Exit) as ended, exits._reported():
            raise OSError(errno.EINVAL, "Invalid argument", file)
    assert ended.value.exit_code == code


def _limits_of_public_signatures():
    for name in ps.__all__:
        public = getattr(ps, name)
        members = inspect.getmembers(public, inspect.isfunction) if inspect.isclass(public) else []
        named = [(f"{name}.{key}", member) for key, member in members if not key.startswith("_")]
        for label, function in [*named, *[(name, public)] * inspect.isfunction(public)]:
            parameters = inspect.signature(function).parameters
            yield from ((label, one) for one in parameters if re.match("max_|limit|time_limit|batch_size", one))


_THETA = ps.MetricGraph("theta", [2, 3, 4])
_OWNERS = {
    "BrillNoetherCatalog": lambda: ps.brill_noether_catalog("020", 1, 2),
    "BrillNoetherLocus": lambda: ps.brill_noether(_THETA, 1, 1),
    "Catalog": lambda: ps.get_catalog("theta"),
    "Jacobian": lambda: ps.jacobian(_THETA),
    "LinearSystem": lambda: ps.linear_system(_THETA),
}
# Each job is settled by a theorem or a shipped catalog where it can be, so that it has no use for its limit.
_ARGUMENTS = {
    "bounds": ("K4",),
    "distribution": ("K4",),
    "BrillNoetherCatalog.build": ("theta", 1, 1),
    "Catalog.build": ("theta",),
    "Catalog.estimate": ("theta",),
    "brill_noether": (_THETA, 1, 1),
    "brill_noether_catalog": ("020", 1, 2),
    "dimension_locus": ("theta", 1),
    "gonality_locus": ("theta", 2),
    "gonality_many": ("theta", [[2, 3, 4]]),
    "linear_system_many": ("theta", [[2, 3, 4]]),
    "plot_slice": ("theta", [1, "x", "y"]),
    "survey": (["theta"],),
    "sweep": ("theta", [1, 1, "x"]),
    **dict.fromkeys(["gonality", "linear_system", "rank", "weierstrass_locus"], (_THETA,)),
    **dict.fromkeys(["chambers", "find_metric", "finite_gonality", "get_catalog"], ("theta",)),
    **dict.fromkeys(["canonical_measure", "critical_group", "jacobian", "resistance", "tau_constant"], ("theta",)),
}


@pytest.mark.parametrize(("name", "limit"), list(_limits_of_public_signatures()))
def test_every_limit_is_checked_at_once(name, limit):
    owner, _, method = name.rpartition(".")
    function = getattr(_OWNERS[owner]() if owner else ps, method)
    for bad in (-1, float("nan"), "2", True, Decimal("nan"), [3]):
        with pytest.raises(ps.InputError, match=limit):
            function(*_ARGUMENTS.get(name, ()), **{limit: bad})


def test_the_manual_has_the_table_of_steps():
    script = runpy.run_path(str(Path(__file__).parent.parent / "scripts" / "make_limits_table.py"))
    assert script["PAGE"].read_text(encoding="utf-8") == script["fresh_page"](), "run scripts/make_limits_table.py"


def test_released_defaults_of_max_steps_stay():
    assert [limit.default for limit in limits.STEP_LIMITS] == [2 * 10**11, 10**6, 2 * 10**6, 10**6, 20_000]
