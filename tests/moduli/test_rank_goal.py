import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from strategies import problems

import paramsys as ps
from paramsys.cli import main
from paramsys.runtime.routes import switched


@pytest.fixture(autouse=True)
def _without_lucky_guesses():
    with switched(never=["sampled metrics"], must_meet=False):
        yield


def assert_agrees_with_the_chambers(catalog):
    table = ps.chambers(catalog, extra="rank")
    assert table["rank"].tolist() == [catalog.query(metric).rank for metric in table.witness]
    for rank in range(-1, table["rank"].max() + 2):
        chosen = table[table["rank"] == rank]
        metric, best = ps.find_metric(catalog, rank=rank), ps.find_metric(catalog, rank=rank, maximize="f0")
        assert (metric is None) == (best is None) == chosen.empty
        if metric is not None:
            assert catalog.query(metric).rank == catalog.query(best).rank == rank and best.value == chosen.f0.max()
    for dimension, ranks in [(None, table["rank"]), *table.groupby("dimension")["rank"]]:
        for name, expected in (("minimize", ranks.min()), ("maximize", ranks.max())):
            best = ps.find_metric(catalog, dimension=dimension, **{name: "rank"})
            assert best.value == best.bound == catalog.query(best).rank == expected


@pytest.mark.parametrize(
    ("skeleton", "divisor"),
    [
        ("020", "(0) + (1)"),
        ("theta", "3*(0) - (1)"),
        ("theta", "2*(0) - (1)"),
        ("theta", "(e0~1/3) + (e0~2/3)"),
        (ps.Skeleton([(0, 1), (0, 1)], weights=[0, 1]), "2*(0)"),
        (ps.Skeleton([(0, 1), (0, 1), (1, 1)]), "2*(0)"),
    ],
)
def test_ranks_that_turn_on_the_metric(skeleton, divisor):
    assert_agrees_with_the_chambers(ps.Catalog.build(skeleton, divisor))


@settings(max_examples=15)
@given(problems(max_edges=4, max_debt=2))
def test_ranks_of_random_problems(problem):
    if len(catalog := ps.Catalog.build(*problem[:2])) <= 60:
        assert_agrees_with_the_chambers(catalog)


def test_a_name_stands_for_the_catalog_of_k():
    assert ps.find_metric("K4", rank=1) is None and ps.find_metric("K4", maximize="rank").value == 2
    assert ps.chamber_of("212", "unit") in list(ps.iter_chambers(ps.Skeleton.named("212")))
    assert len(ps.dimension_locus("K4", 3, up_to_symmetry=True)) == 1
    with pytest.raises(ps.InputError, match="rank must be an integer"):
        ps.find_metric("K4", rank=1.5)


def test_the_command_gives_the_rank_of_each_chamber():
    lines = CliRunner().invoke(main, "chambers 020 --divisor 0:1,1:1 --extra rank").stdout.splitlines()
    assert [line.split(",")[5] for line in lines] == ["rank", "0", "0", "1"]
