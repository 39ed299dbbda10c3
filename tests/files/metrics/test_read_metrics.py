"""Tables of metrics, as people save them."""

import datetime
import gzip
from decimal import Decimal
from fractions import Fraction

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import paramsys as ps
from paramsys.files import source
from paramsys.files.metrics.machine_numbers import machine_numbers
from paramsys.files.numerals import Spelling

THETA = ps.Skeleton([(0, 1)] * 3, ["a", "b", "c"])
CLEAN = "label,a,b,c\nMöbius,1,2.5,3\n007,4,0.001,1250.5\n"
LABELS = ["Möbius", "007"]
LENGTHS = [(1, Fraction(5, 2), 3), (4, Fraction(1, 1000), Fraction(2501, 2))]


def lengths(frame):
    return [ps.MetricGraph(THETA, row).lengths for row in zip(*(frame[e].tolist() for e in "abc"), strict=True)]


@pytest.fixture
def read(tmp_path):
    def read(content, name="m.csv", **options):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return ps.read_metrics(path, THETA, **options)

    return read


SAVED = {
    "clean": CLEAN,
    **{encoding: CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    "gzip": gzip.compress(CLEAN.encode(), mtime=0),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r")[:-1],
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "padded": CLEAN.replace(",", " , "),
    "semicolons": CLEAN.replace(",", ";").replace(".", ","),
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "quoted commas": 'label,a,b,c\n"Möbius","1","2,5","3"\n007,4,"0,001","1.250,5"\n',
    "thousands": CLEAN.replace("1250.5", '"1,250.5"'),
    "title": 'Run of 3 May, "second" try\n,,,\n' + CLEAN,
    "title over tabs": "Made by\tsome one\n" + CLEAN.replace(",", "\t"),
    "empty rows": "\n" + CLEAN.replace("\n", "\n,,,\n \n"),
    "comments": CLEAN.replace("\n007", "\n# now a thin one\n007"),
    "empty last column": CLEAN.replace("\n", ",\n"),
    "fence": f"```csv\n{CLEAN}```",
    "pandas index": ",label,a,b,c\n0,Möbius,1,2.5,3\n1,007,4,1e-3,1250.5\n",
    "case and order": " C ,B,label,A\n3,2.5,Möbius,1\n1250.5,.001,007,4\n",
    "json lines": '{"label":"Möbius","a":1,"b":2.5,"c":3}\n\n{"c":1250.5,"b":"1/1000","a":4,"label":"007"}',
    "json": '[\n{"label":"Möbius","metric":[1,2.5,3]},\n{"label":"007","metric":{"a":4,"b":1e-3,"c":1250.5}}]',
}


@pytest.mark.parametrize("form", SAVED)
def test_a_file_as_it_is_saved_reads_like_a_clean_one(read, form):
    frame = read(SAVED[form])
    assert list(frame.columns) == ["label", "a", "b", "c"]
    assert (frame["label"].tolist(), lengths(frame)) == (LABELS, LENGTHS)


@pytest.mark.parametrize(
    "content",
    [
        "1,2.5,3\n4,0.001,1250.5\n",
        "1;2,5;3\n4;0,001;1250,5\n",
        "1 2,5 3\n4 0,001 1250,5\n",
        "Trial 2\n1, 2.5, 3\n4, 0.001, 1250.5\n",
        "# c b a\n3 2.5 1\n1250.5 0.001 4\n",
        "# made by a script\n1.000000000000000000e+00 2.5 3\n4 0.001 1250.5\n",
        ",0,1,2\n0,1,2.5,3\n1,4,0.001,1250.5\n",
        "[1, 2.5, 3]\n[4, 0.001, 1250.5]\n",
        "[[1, 2.5, 3], [4, 0.001, 1250.5]]",
    ],
)
def test_without_labels(read, content):
    frame = read(content)
    assert (list(frame.columns), lengths(frame)) == (["a", "b", "c"], LENGTHS)


def test_a_code_page_is_guessed_aloud_or_named(read):
    with pytest.warns(UserWarning, match="read as cp1252"):
        assert read(CLEAN.encode("cp1252"))["label"].tolist() == LABELS
    assert read(CLEAN.encode("cp850"), encoding="cp850")["label"].tolist() == LABELS


def test_an_index_that_says_something_is_kept(read):
    assert read(",a,b,c\n3,1,1,1\n7,1,1,1\n")["index"].tolist() == ["3", "7"]
    assert read("first,1,1,1\nsecond,1,1,1\n")["column_1"].tolist() == ["first", "second"]


def test_no_digit_is_lost(read):
    cells = [f"{10**40 + 1}", f"{2**53 + 1}", "0.1", "0.10000000000000001", "1e-400", "3/7", "sqrt(2)", "2"]
    values = [10**40 + 1, 2**53 + 1, Fraction(1, 10), Fraction(10**16 + 1, 10**17), Fraction(1, 10**400)]
    values += [Fraction(3, 7), sympy.sqrt(2), 2]
    expected = [(x, 2**62 + 1, Fraction(1, 2)) for x in values]
    assert lengths(read("".join(f"{cell},{2**62 + 1},0.5\n" for cell in cells))) == expected
    assert lengths(read("[0.10000000000000001, 1, 1]\n"))[0][0] == values[3]


@given(
    st.lists(
        st.floats(0, allow_infinity=False).map(repr)
        | st.from_regex(r"[0-9]{1,20}(\.[0-9]{0,20})?(e-?[0-9]{1,3})?", fullmatch=True),
        min_size=1,
    )
)
def test_a_machine_number_means_what_its_text_says(texts):
    values, is_sure = machine_numbers(pa.array(texts), Spelling(None))
    for cell, value in zip(np.array(texts)[is_sure], values[is_sure].tolist(), strict=True):
        assert Decimal(repr(value)) == Decimal(cell) > 0


def test_clean_columns_are_machine_numbers(read):
    assert read("1,0.1,0.30000000000000004\n2,3,1e-05\n").dtypes.tolist() == ["int64", "float64", "float64"]


def test_three_digits_after_a_mark(read):
    assert lengths(read("1.234,1,1\n"))[0][0] == lengths(read("1,234;1;1\n"))[0][0] == Fraction(1234, 1000)
    assert lengths(read("1,234\t0,5\t1\n"))[0][0] == Fraction(1234, 1000)
    for content in ("1,234\t1\t1\n", "1.234;0,5;1\n", "1.234;1;1\n", '"1,234",0.5,1\n'):
        with pytest.raises(ps.MetricError, match=r"row 1, column 1: '1[.,]234' could mean 1\.234 or 1234"):
            read(content)
    assert lengths(read("1.234;1;1\n", decimal=","))[0][0] == 1234


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "m.csv: it is empty"),
        ("title\n\na,b,c\n1,1,1\n\n1,0,1\n", r"m\.csv, row 6, column 'b': .*positive"),
        ('x,a,b,c\n"two\nlines",1,1,1\ny,1,1,\n', "row 4, column 'c': .*missing"),
        ("1,1,x\n1,1,1\n", "row 1, column 3: .*cannot read 'x'"),
        ("#DIV/0!,1,1\n1,1,1\n", "row 1, column 1: .*#DIV/0!"),
        ("a,b,c\n0x10,1,1\n", "cannot read '0x10'"),
        ("a,b,c\ninf,1,1\n", "not a finite number"),
        ("a,b,c\n9**9**9,1,1\n", "too large"),
        ("a,b,c\n__import__('os'),1,1\n", "cannot read"),
        ("a,b,c\n1,5,2,3\n", "row 2, column 4: .*decimal comma"),
        ("a,b,c,label\n1,2,3\n", "row 2: it has 3 cells"),
        ("a,b,d\n1,2,3\n", "row 1: edge 'c' has no column"),
        ("x,y,z\n1,2,3\n", "row 1: edge 'a' has no column"),
        ("a,b,c,a\n1,2,3,4\n", "edge 'a' has more than one column"),
        ("0,1,2,3\n1,1,2,3\n", "no header, and 4 columns of numbers for 3 edges"),
        ("1,2,3\na,b,c\n1,2,3\n", "row 1 holds numbers, but stands above the header"),
        ('x,a,b,c\n"open,1,1,1\ny,1,1,1\n', "row 2: a quotation mark is never closed"),
        (CLEAN.encode() + b"\xe9,1,1,1\n", "row 4 is not valid utf-8"),
        ('{"a":1,"b":1,"c":1}\n{"a":1,"b":1\n', "row 2: .*not valid JSON"),
        ('{"a":1,"b":1,"c":true}\n', "row 1, column 'c'"),
        ('{"a":1,"a":2,"b":1,"c":1}\n', "'a' is given twice"),
        ("[1,2,3]\n[1,2]\n", "row 2: expected 3 lengths"),
        (b"PAR1\x15 cut short", "not a readable Parquet file"),
        (b"PK\x03\x04 cut short", "not a readable xlsx"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "cannot read"),
    ],
)
def test_bad_files(read, content, message):
    with pytest.raises(ps.InputError, match=message):
        read(content)


def test_going_on_past_bad_rows(read):
    errors = []
    frame = read("x,a,b,c\np,1,1,1\nq,1,-1,1\nr,1,1,1,1\ns,1/2,1,1\nt,2,2,2\n", on_bad_row=errors.append)
    assert (frame["x"].tolist(), frame["a"].tolist()) == (["p", "s", "t"], [1, Fraction(1, 2), 2])
    assert [(error.row, error.edge) for error in errors] == [(3, "b"), (4, None)]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_pieces_may_end_anywhere(read, monkeypatch, encoding):
    rows = [f'{i},"ö,\r\n{i}",{2**60 + i if i == 9 else i + 1},1,{"0.5" if i > 20 else 1}' for i in range(30)]
    content = "\r\n".join([",x,a,b,c", *rows, "30,y,0,1,1"]).encode(encoding)
    for size in (61, 62, 97):
        monkeypatch.setattr(source, "PIECE_BYTES", size)
        errors = []
        frame = read(content, on_bad_row=errors.append)
        assert frame["x"].tolist() == [f"ö,\n{i}" for i in range(30)]
        assert frame["a"].tolist() == [2**60 + i if i == 9 else i + 1 for i in range(30)]
        assert (list(frame.columns), [error.row for error in errors]) == (["x", "a", "b", "c"], [62])


def test_a_header_alone(read):
    assert read("label,a,b,c\n").shape == (0, 4)


def test_parquet(tmp_path):
    columns = {
        "id": pa.array([2**62 + 1, None]),
        "A": pa.array([2**64 - 1, 1], pa.uint64()),
        "b": pa.array([0.1, 2.5], pa.float32()),
        "c": pa.array([Decimal("1.00000000000000000001"), Decimal(3)]),
    }
    pq.write_table(pa.table(columns), tmp_path / "m.parquet")
    frame = ps.read_metrics(tmp_path / "m.parquet", THETA)
    assert lengths(frame) == [(2**64 - 1, Fraction(1, 10), 1 + Fraction(1, 10**20)), (1, Fraction(5, 2), 3)]
    assert frame["id"][0] == 2**62 + 1
    pd.DataFrame({"a": [1, None], "b": 1, "c": 1}).to_parquet(tmp_path / "m.parquet")
    with pytest.raises(ps.MetricError, match=r"row 2, column 'a': .*missing"):
        ps.read_metrics(tmp_path / "m.parquet", THETA)


def test_xlsx(tmp_path):
    book = openpyxl.Workbook()
    rows = [["A title"], [], ["a", "b", "c", "label"], [1, 2.5, 3, "Möbius"], [4, "1/1000", 1250.5]]
    rows += [[datetime.date(2024, 3, 7), 1, 1], ["=1+1", "=2", "=3"], [1e40, 1, 1]]
    for row in rows:
        book.active.append(row)
    book.save(tmp_path / "m.xlsx")
    errors = []
    frame = ps.read_metrics(tmp_path / "m.xlsx", THETA, on_bad_row=errors.append)
    assert (frame["label"].tolist(), lengths(frame)) == (["Möbius", ""], LENGTHS)
    for error, row, cause in zip(errors, (6, 7, 8), ("is a date", "no saved value", "rounded"), strict=True):
        assert f"row {row}, column 'a'" in str(error) and cause in str(error)


def test_the_frame_goes_into_query_many(tmp_path):
    """The paper's table for K4."""
    (tmp_path / "m.csv").write_text("generic,4,9,7,8,6,10\nequal,pi,pi,pi,pi,pi,pi\n")
    frame = ps.read_metrics(tmp_path / "m.csv", "K4")
    assert ps.get_catalog("K4").query_many(frame)["n_anchor_cells"].tolist() == [50, 30]
