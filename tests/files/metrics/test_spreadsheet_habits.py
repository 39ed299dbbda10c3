"""What spreadsheets and their users do to a table of metrics, and tables that paramsys wrote itself."""

import datetime
import json
from fractions import Fraction

import numpy as np
import openpyxl
import pandas as pd
import pytest
import sympy
from click.testing import CliRunner

import paramsys as ps
from paramsys.cli import main
from paramsys.files import source
from paramsys.files.metrics import bad_rows

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
THETA = ps.Skeleton([(0, 1)] * 3, ["a", "b", "c"])


def lengths(frame, skeleton=THETA):
    columns = (frame[edge].tolist() for edge in skeleton.edge_names)
    return [ps.MetricGraph(skeleton, row).lengths for row in zip(*columns, strict=True)]


@pytest.fixture
def read(tmp_path):
    def read(content, name="m.csv", **options):
        (tmp_path / name).write_text(content, encoding="utf-8")
        return ps.read_metrics(tmp_path / name, THETA, **options)

    return read


def save_workbook(path, **sheets):
    """A pair is a value with its number format."""
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for i, row in enumerate(rows, 1):
            for j, cell in enumerate(row, 1):
                value, style = cell if isinstance(cell, tuple) else (cell, "General")
                sheet.cell(i, j, value).number_format = style
    book.save(path)
    return path


DATES = "1/2/2026|01/02/26|1/2/26|31/12/1999|2026-01-02|2026-1-2|2026/01/02|2-1-2026|26-01-02|02.01.2026|2026. 1. 2."
DATES += "|2026-01|2026-11|01/2026|01/02|12-01|2-Jan|Jan-26|2 March 2026|2026-01-02T10:00:00Z|1/2/26 3:04 PM|10:30"
DATES += "|2026\N{MINUS SIGN}01\N{MINUS SIGN}02|2026年1月2日|1 / 2 / 2026"


@pytest.mark.parametrize("date", DATES.split("|"))
def test_a_date_is_never_arithmetic(read, date):
    with pytest.raises(ps.MetricError, match=r"row 2, column 'b': .*is a date"):
        read(f"a,b,c\n1/2,{date},1\n")
    with pytest.raises(ps.MetricError, match="is a date"):
        ps.MetricGraph(THETA, [1, date, 1])


def test_dates_in_memory_and_on_the_command_line():
    for date in (datetime.date(2026, 1, 2), pd.Timestamp("2026-01-02"), np.datetime64(5, "ns"), pd.Timedelta(5)):
        for metrics in ([[1, date, 1]], pd.DataFrame({"e0": [1], "e1": [date], "e2": [1]})):
            with pytest.raises(ps.MetricError, match="is a date"):
                ps.get_catalog("theta").query_many(metrics)
    result = CliRunner().invoke(main, ["query", "theta", "--metric", "1,2026-01-02,1"])
    assert result.exit_code and "is a date" in result.output


def test_fractions_and_formulas_are_no_dates(read):
    cells = {"1/2026": Fraction(1, 2026), "2026/11": Fraction(2026, 11), "12/11": Fraction(12, 11), "10-3-2": 5}
    cells |= {"1/2/3": Fraction(1, 6), "(1/2)/26": Fraction(1, 52), "30 - 10 - 12": 8, "2000-1": 1999, "12-10": 2}
    cells |= {"100/2/50": 1, "1 1/3": Fraction(4, 3), "\N{FULLWIDTH DIGIT THREE}": 3}
    frame = read("a,b,c,day\n" + "".join(f"{cell},1,1,1/2/2026\n" for cell in cells))
    assert (frame["a"].tolist(), set(frame["day"])) == (list(cells.values()), {"1/2/2026"})


def test_the_fraction_format(tmp_path):
    rows = [[(1 / 3, "# ?/?"), (1.333333333333333, r"#\ ??/??"), (0.375, '#" "?/8')], [(2, "# ?/?"), 0.35, (0.5, "0%")]]
    frame = ps.read_metrics(save_workbook(tmp_path / "m.xlsx", one=rows), THETA)
    assert lengths(frame) == [(Fraction(1, 3), Fraction(4, 3), Fraction(3, 8)), (2, Fraction(7, 20), Fraction(1, 2))]
    with pytest.warns(UserWarning, match=r"cell B1: it holds 0\.35, but its Fraction format shows 1/3"):
        frame = ps.read_metrics(save_workbook(tmp_path / "m.xlsx", one=[[1, (0.35, "# ?/?"), 1]]), THETA)
    assert lengths(frame) == [(1, Fraction(1, 3), 1)]


def test_choosing_a_sheet(tmp_path, read):
    path = save_workbook(tmp_path / "m.xlsx", first=[[1, 2, 3]], Second=[["a", 4], ["b", 5], ["c", 6]])
    for sheet in ("second", 3, "3"):
        assert lengths(ps.read_metrics(path, THETA, sheet=sheet)) == [(4, 5, 6)]
    for sheet, message in ((None, "--sheet"), ("third", "no sheet 'third'.*'first'")):
        with pytest.raises(ps.InputError, match=message):
            ps.read_metrics(path, THETA, sheet=sheet)
    with pytest.raises(ps.InputError, match="not an xlsx workbook"):
        read("1,2,3\n", sheet="first")
    result = CliRunner().invoke(main, ["query", "theta", "--metrics", str(path), "--sheet", "first"])
    assert result.stdout.splitlines()[1:] == ["4,3,1,4,3"]


@pytest.mark.parametrize(
    "content",
    [
        "run,P,Q\na,1,4\nb,2.5,5\nc,3,6\n",
        "A title\n\n;P;Q\nC;3;6\nA;1;4\nB;2,5;5\n",
        "     P  Q\na    1  4\nb  2.5  5\nc    3  6\n",
        "a\t1\t4\nb\t2.5\t5\nc\t3\t6\n# a note\n",
        "a\t1\t4\nb\t2 1/2\t5\nc\t3\t6\n",
        ",0,1\na,1,4\nb,2.5,5\nc,3,6\n",
        '{"P":{"a":1,"b":2.5,"c":3},"Q":{"a":4,"b":5,"c":6}}',
    ],
)
def test_a_metric_in_each_column(read, content):
    frame = read(content)
    assert lengths(frame) == [(1, Fraction(5, 2), 3), (4, 5, 6)]
    assert frame.drop(columns=list("abc")).to_numpy().tolist() == ([["P"], ["Q"]] if "P" in content else [[], []])


@pytest.mark.parametrize("content", ["a,1,4,4,4\nb,2,5,5,5\nc,3,6,6,6\n", "a,1,2,3\nx,4,5,6\ny,4,5,6\nz,4,5,6\n"])
def test_looking_ahead_loses_no_row(read, monkeypatch, content):
    monkeypatch.setattr(source, "PIECE_BYTES", 16)
    assert lengths(read(content)) == [(1, 2, 3), *[(4, 5, 6)] * 3]


def test_a_table_that_fits_both_ways(read):
    square, columns = "1,2,3\n4,5,6\n7,8,9\n", [(1, 4, 7), (2, 5, 8), (3, 6, 9)]
    with pytest.warns(UserWarning, match="as many rows as edges"):
        assert lengths(read(square))[0] == (1, 2, 3)
    assert lengths(read(square, transposed=False))[0] == (1, 2, 3)
    assert lengths(read(square, transposed=True)) == columns
    assert lengths(read("run,P,Q,R\na,1,2,3\nb,4,5,6\nc,7,8,9\n")) == columns
    with pytest.warns(UserWarning, match="each column is read as a metric"):
        assert lengths(read("a,1,2,3\nb,4,5,6\nc,7,8,9\n")) == columns
    assert read("a,1,2,3\nb,4,5,6\nc,7,8,9\nd,1,1,1\n")["column_1"].tolist() == list("abcd")


def test_transposed_tables_that_are_refused(read, tmp_path):
    for content, message in [
        ("1,4\n2,5\n3,6\n", "--transposed"),
        ("run,P\na,1\nb,2\nd,3\n", "read as transposed.*edge 'c' has no column"),
        ("a,1,4\nb,2,0\nc,3,6\n", r"\(transposed\), row 3, column 'b'"),
        ("1,2,3,a\n4,5,6,b\n7,8,9,c\n", "transposed: the names of the edges run down column 4"),
        ("".join(f'{{"edge":"{edge}","0":1,"1":2,"2":3}}\n' for edge in "abc"), "is transposed"),
    ]:
        with pytest.raises(ps.MetricError, match=message):
            read(content)
    pd.DataFrame(np.ones((3, 3)), index=list("abc"), columns=list("012")).to_parquet(tmp_path / "m.parquet")
    with pytest.raises(ps.MetricError, match="is transposed"):
        ps.read_metrics(tmp_path / "m.parquet", THETA)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("p,1,2,3\nGrand total:,1,2,3\nq,1,1,1", "row 3 is labelled 'Grand total:'"),
        ("p,4,9,1/2\nq,1,1,0.25\nYhteensä,5,10,3/4", "row 4 is the sum"),
        ("p,1,1.23457E+19,1\nq,1E+20,1,1", r"row 2, column 'b': '1\.23457E\+19' looks like a long integer"),
        ("p,1,1,12345678901234500000", "row 2, column 'c'.*rounded"),
    ],
)
def test_totals_and_rounded_integers_draw_one_warning(read, rows, message):
    with pytest.warns(UserWarning, match=message) as caught:
        frame = read(f"run,a,b,c\n{rows}\n")
    assert (len(caught), len(frame)) == (1, rows.count("\n") + 1)


def test_ordinary_tables_draw_none(read):
    assert len(read("run,a,b,c\nsummer,10,20,30\ntotally odd,20,40,60\nr,30,60,90\n")) == 3
    assert len(read(f"a,b,c\n2e19,1e+20,1.5E+03\n{10**20},{10**20 + 1},1.2345678901234567e+19\n")) == 2


@pytest.mark.parametrize("suffix", ["csv", "tsv", "parquet", "json", "jsonl", "tex"])
@pytest.mark.parametrize("names", [["-a", "=b", "@c"], ["#a", "'-b", "+c'"], ["a b", "x,y", 'c;"%&_'], ["2", "0", "1"]])
def test_paramsys_reads_its_own_output(tmp_path, suffix, names):
    skeleton = ps.Skeleton([(0, 1)] * 3, names)
    metrics = [(sympy.sqrt(5) - 1, Fraction(3, 7), 10**90 + 1), (1, 2, 3)]
    frame = pd.DataFrame(metrics, columns=names, dtype=object).assign(
        run=["=1+1", "'-3"], note="a long note, " * 9 + "~"
    )
    ps.write_table(frame, tmp_path / f"t.{suffix}")
    back = ps.read_metrics(tmp_path / f"t.{suffix}", skeleton)
    assert lengths(back, skeleton) == metrics
    assert back.drop(columns=names).to_dict("list") == frame.drop(columns=names).to_dict("list")


def test_the_json_of_one_query_is_a_metric(read):
    assert lengths(read('{"metric": {"a": "1", "b": "1/2", "c": "3"}, "divisor": {"0": 1}}')) == [
        (1, Fraction(1, 2), 3)
    ]


WIDE = ["1"] * 100_000


@pytest.mark.parametrize(
    "content",
    [
        *(delimiter.join(WIDE) for delimiter in ",;\t| "),
        *(shape.format(",".join(WIDE)) for shape in ("[{}]", "({})", "[[{}]]", "a,b,c\n{}\n", '{{"metric":[{}]}}')),
        json.dumps(WIDE, indent=0),
        "\\begin{tabular}{r}\n" + "&".join(WIDE),
        json.dumps(dict(enumerate(WIDE))),
    ],
    ids=lambda content: repr(content[:12]),
)
def test_a_row_is_refused_by_its_number_of_cells(read, content):
    with pytest.raises(ps.MetricError, match="more than 20,003 cells, but a metric has 3 lengths"):
        read(content)


@pytest.mark.parametrize("shape", ["{}", "[{}]"])
def test_going_on_past_a_wide_row(read, shape):
    errors = []
    rows = ("1,2,3", ",".join(WIDE), "4,5,6", "0,1,1")
    frame = read("\n".join(map(shape.format, rows)), on_bad_row=errors.append)
    assert (lengths(frame), [error.row for error in errors]) == ([(1, 2, 3), (4, 5, 6)], [2, 4])


def test_json_may_hold_many_metrics_on_one_line(read, monkeypatch):
    monkeypatch.setattr(bad_rows, "_SPARE_CELLS", 20)
    frame = pd.DataFrame(np.arange(1, 301).reshape(-1, 3), columns=list("abc"))
    assert read(frame.to_json()).equals(frame) and read(frame.to_json(orient="values")).equals(frame)
    for content in ("[[1,2,3],[1,2,3]", "[[1,2,3] [1,2,3]]x", "[[1,2,3],]", '[{"a":1,"b":1,"c":1}] {}'):
        with pytest.raises(ps.InputError):
            read(content, "m.json")
