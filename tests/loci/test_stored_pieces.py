"""A Brill-Noether catalog on disk."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from distributed import LocalCluster

import paramsys as ps
from paramsys.loci import build
from paramsys.loci.stored_pieces import StoredPieces
from paramsys.store import resume
from paramsys.store.shell import stored_in

Pieces = ps.BrillNoetherCatalog
SKELETON = ps.trivalent_skeletons(4)[4]


def files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    return Pieces.build(SKELETON, 1, 3, tmp_path_factory.mktemp("unbroken"), n_jobs=1)


def test_pandas_reads_a_saved_catalog(unbroken, tmp_path):
    unbroken.save(tmp_path)
    assert files(tmp_path) == files(unbroken.path)
    table = pd.read_parquet(tmp_path)
    pd.testing.assert_frame_equal(table, Pieces.open(tmp_path).to_pandas())
    assert table.piece_id.tolist() == list(range(len(unbroken)))
    assert (table.filter(like="_chips_").sum(axis=1) == 3).all()
    for piece_id in (0, len(unbroken) - 1):
        conditions, witness = unbroken.conditions(piece_id), unbroken.witness(piece_id)
        assert all(c.subs(dict(zip(SKELETON.edge_names, witness, strict=True))) for c in conditions)
        assert sum(c.is_Equality for c in conditions) == table.codimension[piece_id]


@pytest.mark.parametrize("skeleton", [*ps.trivalent_skeletons(3), *ps.trivalent_skeletons(4)], ids=lambda s: s.name)
def test_the_shipped_catalogs_are_what_a_build_gives(skeleton):
    for d in range(2, skeleton.genus):
        shipped, built = ps.brill_noether_catalog(skeleton, 1, d), Pieces.build(skeleton, 1, d, n_jobs=1)
        assert shipped.path.name == f"{skeleton.name}-W1_{d}"
        assert shipped.to_pandas().equals(built.to_pandas())
        assert list(stored_in(shipped).cones()) == list(stored_in(built).cones())


def test_the_moving_chips_of_a_residual_locus_count_against_its_degree():
    table = Pieces.build("theta", 0, 1).to_pandas(), Pieces.build("K4", 1, 3).to_pandas()
    for d, one in zip((1, 3), table, strict=True):
        assert (one.filter(like="_chips_").sum(axis=1) == d).all() and one.filter(like="edge_chips_").any(axis=None)


def test_the_length_of_a_chain_is_the_sum_of_its_edges():
    # The graph (020) is hyperelliptic where its two rungs are equally long. One of them is cut in two here.
    catalog = Pieces.build([(0, 1), (0, 1), (2, 3), (2, 3), (0, 2), (1, 4), (4, 3)], 1, 2)
    metrics = [[1, 2, 3, 4, 5, *parts] for parts in ([2, 3], [5, 1], [1, 5])]
    assert catalog.query_many(metrics).dimension.tolist() == [0, -1, -1]


def test_a_gonality_between_the_least_and_the_generic_one():
    # A chain of five loops is hyperelliptic where each of the inner three has two equal arcs.
    skeleton = ps.Skeleton([(v, v + 1) for v in range(5) for _ in range(2)])
    metrics = [[1, 1, *arcs, 1, 1] for arcs in ([1, 1, 2, 2, 3, 3], [1, 1, 1, 99, 1, 99], [1, 99] * 3)]
    assert ps.gonality_many(skeleton, metrics, n_jobs=1).tolist() == [2, 3, 4]


def test_a_shipped_catalog_serves_only_its_own_rank():
    found = [ps.brill_noether_catalog("020", r, 2) for r in (0, 1, 2)]
    assert [(catalog.r, catalog.query([1] * 6).dimension) for catalog in found] == [(0, 2), (1, 0), (2, -1)]


def test_the_released_format_opens():
    assert Pieces.open(Path(__file__).parent.parent / "data" / "format-2" / "pieces").verify(5).n_rows > 0


def test_a_build_in_segments_resumes(unbroken, tmp_path, monkeypatch):
    jobs, compute = [], build.compute_shard

    def interrupted_once(job):
        jobs.append(job)
        if len(jobs) == 4:
            raise KeyboardInterrupt
        return compute(job)

    monkeypatch.setattr(build, "compute_shard", interrupted_once)
    monkeypatch.setattr(resume, "SEGMENT_SHARDS", 2)
    with pytest.raises(KeyboardInterrupt):
        Pieces.build(SKELETON, 1, 3, tmp_path, n_jobs=1)
    with pytest.raises(ps.CatalogIncompleteError, match="unfinished"):
        Pieces.open(tmp_path)
    with pytest.raises(ps.CatalogError, match="unfinished build of another"):
        Pieces.build(SKELETON, 1, 2, tmp_path)
    resumed = Pieces.build(SKELETON, 1, 3, tmp_path, n_jobs=1)
    assert len(jobs) == len(list(tmp_path.glob("pieces-*"))) + 1 and len(list(tmp_path.glob("_cones-*"))) == 2
    assert resumed.to_pandas().equals(unbroken.to_pandas()) and resumed.verify(5).n_rows == 5


@pytest.mark.parametrize("pattern", ["pieces-00001*", "_rows*", "_cones*", "_walls*", "_catalog.json"])
def test_damage_is_found(unbroken, tmp_path, pattern):
    unbroken.save(tmp_path)
    (victim,) = tmp_path.glob(pattern)
    victim.write_bytes(victim.read_bytes()[:-9])
    with pytest.raises(ps.CatalogCorruptError, match="truncated"):
        Pieces.open(tmp_path)
    victim.unlink()
    with pytest.raises(ps.CatalogIncompleteError, match="missing"):
        Pieces.open(tmp_path)


def moved_chips(shard):
    return shard._replace(rows=[row._replace(chips=row.chips[::-1]) for row in shard.rows])


def no_equations(shard):
    return shard._replace(rows=[row._replace(equations=()) for row in shard.rows])


def impossible(shard):
    return shard._replace(rows=[row._replace(positives=((-1,) * (len(row.edges) + 9),)) for row in shard.rows])


def mirrored_cones(shard):
    return shard._replace(cones=replace(shard.cones, walls=-shard.cones.walls))


@pytest.mark.parametrize(
    ("fault", "words"),
    [(moved_chips, "is not in W"), (no_equations, "search"), (impossible, "no metric has"), (mirrored_cones, "lookup")],
)
def test_the_audit_finds_a_planted_fault(fault, words, monkeypatch):
    compute = build.compute_shard
    monkeypatch.setattr(build, "compute_shard", lambda job: fault(compute(job)))
    with pytest.raises(ps.CatalogCorruptError, match=f"fails its audit.*{words}"):
        Pieces.build("K33", 1, 3, n_jobs=1).verify()


def test_the_audit_finds_lost_pieces_and_a_wrong_column(monkeypatch, tmp_path):
    compute, columns = build.compute_shard, StoredPieces.columns_of
    with monkeypatch.context() as patch:
        patch.setattr(build, "compute_shard", lambda job: compute(replace(job, types=job.types[:2])))
        with pytest.raises(ps.CatalogCorruptError, match="disagrees with a search"):
            Pieces.build("K33", 1, 3, n_jobs=1).verify(0)
    with monkeypatch.context() as patch:
        patch.setattr(
            StoredPieces, "columns_of", lambda *given: columns(*given) | {"conditions": np.array(["b < c"], object)}
        )
        catalog = Pieces.build("020", 1, 2, tmp_path)
    with pytest.raises(ps.CatalogCorruptError, match="column conditions"):
        catalog.verify()


def test_the_cache_serves_copies_and_mends_itself(tmp_path, monkeypatch):
    monkeypatch.setenv("PARAMSYS_CACHE_DIR", str(tmp_path / "cache"))
    edges = [(0, 1), (0, 1), (1, 2), (2, 3), (2, 3), (3, 0)]
    skeleton = ps.Skeleton(edges, weights={0: 1})
    copy = ps.Skeleton([("wxyz"[v], "wxyz"[u]) for u, v in edges[::-1]], weights={"x": 1})
    first = ps.brill_noether_catalog(skeleton, 1, 3, n_jobs=1)
    with monkeypatch.context() as patch:
        patch.setattr(build.PieceBuild, "plan", None)
        relabelled = ps.brill_noether_catalog(copy, 1, 3)
    assert first.path.parent == tmp_path / "cache" and relabelled.path is None and relabelled.skeleton == copy
    relabelled.save(tmp_path / "copy")
    assert Pieces.open(tmp_path / "copy").verify().n_rows == len(first)
    assert len(ps.brill_noether_catalog(edges, 1, 3, n_jobs=1)) != len(first)
    next(first.path.glob("_rows*")).write_bytes(b"PAR1")
    with pytest.warns(UserWarning, match="passed over"):
        assert ps.brill_noether_catalog(skeleton, 1, 3, n_jobs=1).to_pandas().equals(first.to_pandas())


def test_a_folder_of_the_other_kind_names_its_class(unbroken):
    with pytest.raises(ps.CatalogError, match=r"use BrillNoetherCatalog\.open"):
        ps.Catalog.open(unbroken.path)
    with pytest.raises(ps.CatalogError, match=r"use Catalog\.open"):
        Pieces.open(ps.get_catalog("K4").path)


@pytest.mark.slow
def test_a_build_and_a_batch_on_a_cluster(unbroken, tmp_path):
    options = {"n_workers": 1, "threads_per_worker": 1, "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(
        host="127.0.0.1", processes=False, local_directory=tmp_path, scheduler_kwargs={"dashboard": False}, **options
    ) as cluster:
        address, metrics = cluster.scheduler_address, ps.sample_metrics(SKELETON, 50, high=3)
        Pieces.build(SKELETON, 1, 3, tmp_path / "remote", scheduler=address)
        assert cluster.scheduler.n_tasks >= 4
        assert ps.gonality_many(SKELETON, metrics, scheduler=address).equals(ps.gonality_many(SKELETON, metrics))
    assert files(tmp_path / "remote") == files(unbroken.path)
