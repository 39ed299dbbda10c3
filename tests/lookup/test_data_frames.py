"""Tables of polars, DuckDB and pyarrow, as metrics and as results."""

import json
from decimal import Decimal
from fractions import Fraction

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import paramsys as ps
from paramsys.lookup.chunks import Batch
from paramsys.lookup.cones import Family
from paramsys.lookup.lengths import Lengths

NAMES = ["l12", "l13", "l14", "l23", "l24", "l34"]
# As many metrics as edges, so that a transposed reading would give an answer too.
ROWS = [[4, 9, 7, 8, 6, 10], [1, 1, 2, 2, 1, 1], [1] * 6, [2, 2, 2, 2, 2, 3], [1, 2, 3, 4, 5, 6], [3, 1, 1, 1, 1, 3]]
TABLE = pa.table({"note": list("uvwxyz")} | {NAMES[e]: [row[e] for row in ROWS] for e in (5, 3, 1, 0, 2, 4)})
FORMS = {
    "table": lambda: TABLE,
    "batch": lambda: TABLE.to_batches()[0],
    "reader": lambda: TABLE.to_reader(4),
    "records": TABLE.to_struct_array,
    "polars": lambda: pl.from_arrow(TABLE),
    "lazy": lambda: pl.from_arrow(TABLE).lazy(),
    "series of records": lambda: pl.from_arrow(TABLE).to_struct(),
    "series of lists": lambda: pl.Series(ROWS, dtype=pl.List(pl.Int128)),
    "mapping of series": lambda: pl.from_arrow(TABLE).to_dict(),
    "relation": lambda: duckdb.from_arrow(TABLE),
    "result": lambda: duckdb.connect().register("t", TABLE).execute("select * from t"),
}


@pytest.mark.filterwarnings("ignore:Arrow output")
@pytest.mark.parametrize("form", FORMS)
def test_columns_are_taken_by_name(form):
    catalog = ps.get_catalog("K4")
    answers = catalog.query_many(FORMS[form]())
    assert answers.equals(catalog.query_many(ROWS)) and answers["n_anchor_cells"][:3].tolist() == [50, 42, 30]
    assert catalog.cells_for(FORMS[form]()).equals(catalog.cells_for(ROWS))


def exact(table):
    """The lengths of the edge x, with None for a bad one."""
    found = []
    for chunk in Batch(["x"], table).chunks(10):
        lengths = Lengths(Family(("x",)), chunk)
        metrics = [lengths.exact(row) for row in range(len(lengths))]
        found += [None if row in lengths.errors else metric[0] for row, metric in enumerate(metrics)]
    return found


@pytest.mark.parametrize(
    ("value", "kind", "length"),
    [
        (2**126 + 1, pl.Int128, 2**126 + 1),
        (2**64 - 1, pl.UInt64, 2**64 - 1),
        (2**62 + 1, pl.Int64, 2**62 + 1),
        (0.1, pl.Float32, Fraction(1, 10)),
        (Decimal("1.00000000000000000001"), pl.Decimal(38, 20), 1 + Fraction(1, 10**20)),
        ("3/7", pl.String, Fraction(3, 7)),
        ("3/7", pl.Categorical, Fraction(3, 7)),
        (Fraction(3, 7), pl.Object, Fraction(3, 7)),
        (True, pl.Boolean, None),
        (5, pl.Date, None),
    ],
)
def test_polars_types_are_exact(value, kind, length):
    assert exact(pl.DataFrame({"x": pl.Series([value], dtype=kind)})) == [length]
    assert exact(pl.DataFrame({"x": pl.Series([None, value], dtype=kind)})) == [None, length]


@pytest.mark.parametrize("is_lossless", [False, True])
def test_duckdb_types_are_exact(is_lossless):
    connection = duckdb.connect(config={"arrow_lossless_conversion": is_lossless})
    cases = {"hugeint": 2**127 - 1, "uhugeint": 2**128 - 1, "bignum": 10**50 + 1}
    for kind, value in cases.items():
        assert exact(connection.sql(f"from (values ('{value}'::{kind}), (null)) t(x)")) == [value, None]
    assert exact(connection.sql("select '-5'::bignum as x")) == [None]
    assert exact(connection.sql("select 0.00000001 as x")) == [Fraction(1, 10**8)]


def test_a_stream_is_read_as_it_is_needed():
    taken = []

    def batches():
        for start in range(0, 70, 7):
            taken.append(start)
            yield pa.record_batch({"x": range(start, start + 7)})

    batch = Batch(["x"], pa.RecordBatchReader.from_batches(pa.schema({"x": pa.int64()}), batches()))
    chunks = batch.chunks(16)
    assert batch.index is None and len(next(chunks)) == 16 and len(taken) == 3
    assert [(list(c.labels), c.columns[0].to_pylist()) for c in chunks] == [
        (list(range(start, min(70, start + 16))),) * 2 for start in range(16, 70, 16)
    ]


def test_the_index_of_pandas_survives_arrow():
    for index in (list("uvwxyz"), range(5, 11)):
        table = pa.Table.from_pandas(pd.DataFrame(ROWS, index=index))
        assert ps.get_catalog("K4").query_many(table).index.tolist() == list(index)


def test_tables_that_are_refused():
    catalog, turned = ps.get_catalog("K4"), pd.DataFrame(ROWS, columns=NAMES).T
    for metrics, message in [
        (pl.DataFrame(ROWS, orient="row"), "edge 'l12' has no column"),
        (turned, "transposed"),
        (pa.Table.from_pandas(turned), "transposed"),
        (pl.Series(ROWS[0]), "a metric is a list of 6 lengths"),
        (pl.from_arrow(TABLE).lazy().with_columns(l12=pl.col("note").cast(pl.Int64)), "cannot read the LazyFrame"),
    ]:
        with pytest.raises(ps.InputError, match=message):
            catalog.query_many(metrics)
    assert len(catalog.query_many(pl.from_arrow(TABLE).lazy().head(0))) == 0


def test_where_one_metric_is_expected():
    assert ps.MetricGraph("theta", pl.Series([0.1, 1, 2], dtype=pl.Float32)).lengths == (Fraction(1, 10), 1, 2)
    assert ps.MetricGraph("theta", pa.array(["1/2", "1", "2"])).lengths == (Fraction(1, 2), 1, 2)
    for form in ("polars", "lazy", "reader", "relation"):
        with pytest.raises(ps.MetricError, match="a table holds many metrics"):
            ps.get_catalog("K4").query(FORMS[form]())


def test_writing_a_stream(tmp_path):
    kinds = {"x": pl.Float32, "big": pl.Int128, "tag": pl.Categorical, "xs": pl.List(pl.Float32)}
    frame = pl.DataFrame({"x": [0.1, None], "big": [2**100 + 1, 1], "tag": ["p", None], "xs": [[0.1], []]}, kinds)
    ps.write_table(frame.lazy(), tmp_path / "t.json")
    assert json.loads((tmp_path / "t.json").read_text()) == [
        {"x": 0.1, "big": str(2**100 + 1), "tag": "p", "xs": [0.1]},
        {"x": None, "big": "1", "tag": None, "xs": []},
    ]
    ps.write_table(pd.DataFrame({"x": np.float32([0.1]), "y": np.float16([0.1])}), tmp_path / "t.jsonl")
    assert (tmp_path / "t.jsonl").read_text() == '{"x": 0.1, "y": 0.1}\n'
    ps.write_table(duckdb.from_arrow(TABLE), tmp_path / "t.parquet")
    assert ps.read_metrics(tmp_path / "t.parquet", "K4")[NAMES].to_numpy().tolist() == ROWS
    ps.write_table(duckdb.sql("select 1 as a where false"), tmp_path / "t.csv")
    assert (tmp_path / "t.csv").read_text() == "a\n"


def test_duckdb_and_polars_read_a_catalog(tmp_path):
    ps.get_catalog("K4").save(tmp_path / "k4")
    cells = str(tmp_path / "k4" / "cells-*.parquet")
    assert len(duckdb.read_parquet(cells)) == len(pl.read_parquet(cells)) == 150


@pytest.mark.parametrize("version", [pl.__version__, "1.34.0", "1.36.1"])
def test_a_lazy_frame_that_fails_late_loses_no_row_in_silence(tmp_path, monkeypatch, version):
    if version != pl.__version__:  # these give the batches before the fault, and no error
        monkeypatch.setattr(pl, "__version__", version)
        monkeypatch.setattr(pl.LazyFrame, "collect_batches", lambda frame: iter([frame.head(0).collect()]))
    frame = pl.LazyFrame({"e0": ["1"] * 300_000 + ["x"]}).with_columns(pl.col("e0").cast(pl.Int64), e1=2, e2=3)
    with pytest.raises(ps.InputError, match="cannot read the LazyFrame"):
        ps.write_table(frame, tmp_path / "short.csv")
    assert not list(tmp_path.iterdir())
    with pytest.raises(ps.InputError, match="cannot read the LazyFrame"):
        ps.get_catalog("theta").query_many(frame)
