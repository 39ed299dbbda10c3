"""The catalog's answers, held against the search."""

import random

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from subdivision_twin import Subdivision, questions

import paramsys as ps
from paramsys.loci import build
from paramsys.solver.feasibility import Solver


def metrics_for(skeleton, count, seed=0):
    """Small integers, which lie on walls, and then generic ones."""
    rng = random.Random(seed)
    return [[rng.randint(1, high) for _ in skeleton.edges] for high in [2, 4] * count + [10**9]]


def searched(skeleton, metrics, r, d):
    loci = (ps.brill_noether(ps.MetricGraph(skeleton, metric), r, d) for metric in metrics)
    return [[locus.dimension, locus.euler_characteristic] for locus in loci]


def looked_up(catalog, metrics):
    return [[locus.dimension, locus.euler_characteristic] for locus in map(catalog.query, metrics)]


def shuffled(skeleton, rng):
    labels = dict(zip(skeleton.vertices, rng.sample("abcdefghij", len(skeleton.vertices)), strict=True))
    edges = [(labels[u], labels[v])[:: rng.choice([1, -1])] for u, v in rng.sample(skeleton.edges, len(skeleton.edges))]
    return ps.Skeleton(edges, weights={labels[vertex]: weight for vertex, weight in skeleton.weights.items()})


@settings(max_examples=20)
@given(questions(), st.integers(0, 1000))
def test_both_routes_agree(question, seed):
    graph, r, d = question
    skeleton, twin = graph.skeleton, Subdivision(graph)
    catalog, metrics = ps.BrillNoetherCatalog.build(skeleton, r, d, n_jobs=1), metrics_for(skeleton, 1, seed)
    expected = searched(skeleton, metrics, r, d)
    assert looked_up(catalog, metrics) == expected == catalog.query_many(metrics).to_numpy().tolist()
    assert sorted(map(twin.class_of, catalog.query(graph.lengths).integer_points())) == sorted(twin.locus(r, d))


@pytest.mark.parametrize(
    ("edges", "r", "d"),
    [
        ([(i // 2, i // 2 + 1) for i in range(10)], 2, 4),
        ([(0, 1), (0, 1), (1, 2), (1, 2), (2, 3), (2, 3), (3, 3), (0, 0), (0, 3)], 2, 5),
        (ps.trivalent_skeletons(5)[21].edges, 1, 3),
    ],
)
def test_both_routes_agree_in_genus_5_and_6(edges, r, d):
    catalog = ps.BrillNoetherCatalog.build(edges, r, d, n_jobs=1)
    metrics = [*metrics_for(catalog.skeleton, 2), *map(catalog.witness, range(0, len(catalog), 1 + len(catalog) // 4))]
    assert len(catalog) and looked_up(catalog, metrics) == searched(catalog.skeleton, metrics, r, d)


@pytest.mark.parametrize("skeleton", ps.trivalent_skeletons(4), ids=lambda skeleton: skeleton.name)
def test_a_shipped_catalog_answers_a_relabelled_copy_with_no_solver(skeleton, monkeypatch):
    copy = shuffled(skeleton, random.Random(skeleton.name))
    metrics = metrics_for(copy, 2)
    monkeypatch.setattr(Solver, "__init__", None)
    monkeypatch.setattr(build.PieceBuild, "plan", None)
    catalog = ps.brill_noether_catalog(copy, 1, 3)
    assert catalog.query_many(metrics).to_numpy().tolist() == searched(copy, metrics, 1, 3)
    assert ps.gonality_many(copy, metrics).tolist() == [ps.gonality(ps.MetricGraph(copy, m)) for m in metrics]
    locus = catalog.query(metrics[0])
    assert all(piece.representative() in locus for piece in locus.pieces)


def test_irrational_lengths_are_looked_up():
    catalog = ps.brill_noether_catalog("prism", 1, 3)
    for lengths in (["sqrt(2)"] * 9, [f"sqrt({n})" for n in (2, 3, 5, 2, 8, 3, 7, 18, 5)]):
        assert looked_up(catalog, [lengths]) == searched("prism", [lengths], 1, 3)
        assert catalog.query(lengths).pieces[0].representative() in catalog.query(lengths)


def test_gonality_many_keeps_the_index_and_reports_bad_rows():
    rows = [[1, 2, 5, 5, 3, 4], [1, 2, 5, -1, 3, 4], [1, 2, 5, 6, 3, 4]]
    frame, errors = pd.DataFrame(rows, list("xyz"), ps.Skeleton.named("020").edge_names), []
    found = ps.gonality_many("020", frame.iloc[:, ::-1], on_bad_row=errors.append)
    assert (found.name, found.to_dict(), [error.row for error in errors]) == ("gonality", {"x": 2, "z": 3}, ["y"])
    assert [ps.gonality_many("020", rows[:1], r).item() for r in range(4)] == [0, 2, 4, 6]
    assert ps.gonality_many("K4", np.empty((0, 6))).empty
    assert ps.gonality_many("theta", [[1, 2, 3]]).item() == 2


def test_the_limits_of_a_build(monkeypatch):
    with pytest.raises(ps.LimitError, match="more than 300 steps"):
        ps.BrillNoetherCatalog.build("prism", 1, 3, max_steps=300, n_jobs=1)
    with pytest.raises(ps.LimitError, match="need no catalog"):
        ps.brill_noether_catalog("K12", 1, 20)
    with pytest.raises(ps.LimitError, match=r"2\*\*62"):
        ps.brill_noether_catalog("K4", 1, 10**30)
    jobs, compute = [], build.compute_shard
    monkeypatch.setattr(build, "compute_shard", lambda job: jobs.append(job) or compute(job))
    monkeypatch.setattr(build, "_PATIENCE", 50)
    with pytest.raises(ps.LimitError, match="would take"):
        ps.BrillNoetherCatalog.build("cube", 1, 4, max_steps=2000, n_jobs=1)
    assert len(jobs) <= 2
