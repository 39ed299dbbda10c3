"""No header and no metric hides in a line that is skipped, and printed tables are read as they were meant."""

from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import paramsys as ps
from paramsys.files import source

NAMES = ["l12", "l13", "l14", "l23", "l24", "l34"]
TURNED = [*NAMES[1:], NAMES[0]]
ROWS = [[4, 9, 7, 8, 6, 10], [1, 1, 2, 2, 1, 1]]
DATA = "4,9,7,8,6,10\n1,1,2,2,1,1\n"
FRAME = pd.DataFrame(ROWS, columns=NAMES)[TURNED]
pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture
def read(tmp_path):
    def read(content):
        (tmp_path / "m.txt").write_text(content)
        return ps.read_metrics(tmp_path / "m.txt", "K4")

    return read


@pytest.mark.parametrize("mark", ["", "# ", "#", "% "])
@pytest.mark.parametrize("above", [",", ", ", ";", " ", "\t", "|"])
@pytest.mark.parametrize("below", [",", ";", " ", "\t"])
def test_a_header_may_have_a_delimiter_of_its_own(read, mark, above, below):
    data = FRAME.to_csv(header=False, index=False, sep=below)
    assert read(f"{mark}{above.join(TURNED)}\n{data}").to_numpy().tolist() == ROWS


def test_savetxt(tmp_path):
    np.savetxt(tmp_path / "m.txt", FRAME[:1], fmt="%d", header=",".join(TURNED))
    assert ps.read_metrics(tmp_path / "m.txt", "K4").to_numpy().tolist() == ROWS[:1]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("# l13,l14,l23,l24,l34,l21\n" + DATA, "row 1 names edges .* 'l12' is not among them"),
        ("l13 l14 l23 l24 l34 l21\n" + DATA, "row 1 names edges"),
        ("# order: l13/l14/l23/l24/l34/l12\n" + DATA, "row 1 names edges"),
        ("# l13 l14 l23 l24 l34 l12 time\n" + DATA, "row 1 names edges"),
        (f"# {','.join(NAMES)}\n{DATA}# {','.join(TURNED)}\n{DATA}", "row 4 is a second header"),
        ("1;1;2;2;1;1\n" + DATA, "row 1 holds numbers"),
        ("1;1;x;2;1;1\n" + DATA, "row 1 holds numbers"),
        ("first 1 1 2 2 1 1/2\n" + DATA, "row 1 holds numbers"),
        (f"1;1;2;2;1;1\n{','.join(NAMES)}\n{DATA}", "row 1 holds numbers"),
        # The extra cell could be the last.
        (f"{' '.join(NAMES)}\n4 9 7 8 6 10 5\n1 1 2 2 1 1 5\n", "row 2, column 7: .*heading missing"),
        (f"{','.join(NAMES)}\n0,5,7,8,6,10,5\n1,5,2,2,1,1,5\n", "decimal comma"),
    ],
)
def test_refusals(read, content, message):
    with pytest.raises(ps.MetricError, match=message):
        read(content)


@pytest.mark.parametrize("title", [f"# lengths of {', '.join(NAMES)}", "Run 3 of 12 May 2024", "# l12 varies"])
def test_harmless_titles(read, title):
    assert read(f"{title}\n{DATA}").to_numpy().tolist() == ROWS


def test_a_label_may_begin_with_a_hash(read):
    frame = read("#1,1,1,2,2,1,1\n#2,4,9,7,8,6,10\nthree,1,1,2,2,1,1\n")
    assert frame["column_1"].tolist() == ["#1", "#2", "three"]


@pytest.mark.parametrize(("content", "row"), [("#1,1,2,2,1,1\n" + DATA, 1), (DATA + "# old: 1 1 2 2 1 1\n", 3)])
def test_a_metric_in_a_comment_draws_a_warning(read, content, row):
    with pytest.warns(UserWarning, match=f"row {row}: .*comment"):
        assert read(content).to_numpy().tolist() == ROWS


@pytest.mark.parametrize("index", [[0, 1], ["p", "q"], [3, 17]])
@pytest.mark.parametrize("form", ["parquet", "xlsx", "to_string", "to_json", "R", "R with commas"])
def test_an_index_reads_as_it_does_from_csv(tmp_path, form, index):
    frame, path = FRAME.set_axis(index), tmp_path / "m"
    if form == "parquet":
        frame.to_parquet(path, index=True)
    elif form == "xlsx":
        frame.to_excel(path := tmp_path / "m.xlsx", startcol=1)
    elif form.startswith("R"):
        rows = [[f'"{name}"' for name in TURNED], *([f'"{i}"', *map(str, row)] for i, row in frame.iterrows())]
        path.write_text("\n".join(map((" " if form == "R" else ",").join, rows)))
    else:
        path.write_text(getattr(frame, form)())
    frame.to_csv(tmp_path / "m.csv")
    found, expected = (ps.read_metrics(file, "K4").astype(str) for file in (path, tmp_path / "m.csv"))
    assert found.to_dict("list") == expected.to_dict("list")


def test_a_bare_count_from_one_is_taken_aloud(read):
    with pytest.warns(UserWarning, match="one cell short"):
        assert read(f"{' '.join(NAMES)}\n1 4 9 7 8 6 10\n2 1 1 2 2 1 1\n").to_numpy().tolist() == ROWS


@pytest.mark.parametrize(
    "content",
    [
        "(4,9,7,8,6,10)\n(1,1/2,2,2,1,1)\n",
        "[4, 9, 7, 8, 6, 10]\n[1, 1/2, sqrt(4), 2, 1, 1]\n",
        "[(4, 9, 7, 8, 6, 10),\n (1, 1/2, (1+1)*(1), 2, 1, 1)]\n",
        "[[ 4. 9. 7. 8. 6. 10.]\n [ 1. 0.5 2. 2. 1. 1.]]\n",
        f"{','.join(TURNED)}\n(9,7,8,6,10,4)\n(1/2,2,2,1,1,1)\n",
        "(2+2),9,7,8,6,(5+5)\n(1),1/2,2,2,1,(1)\n",
    ],
)
def test_rows_in_brackets(read, content):
    assert read(content).to_numpy().tolist() == [ROWS[0], [1, Fraction(1, 2), 2, 2, 1, 1]]


def test_brackets_in_every_piece(read, monkeypatch):
    monkeypatch.setattr(source, "PIECE_BYTES", 50)
    assert read("(4,9,7,8,6,10)\n" * 20).to_numpy().tolist() == ROWS[:1] * 20


def test_to_json_with_no_names(read):
    assert read(pd.DataFrame(ROWS).to_json(indent=1)).to_numpy().tolist() == ROWS


@pytest.mark.parametrize(
    "content",
    [
        "1-2,1-3,1-4,2-3,2-4,3-4\n" + DATA,
        "3_4,1_3,1_4,2_3,2_4,2_1\n10,9,7,8,6,4\n1,1,2,2,1,1\n",
        f"|{'|'.join(NAMES)}|\n{'|---' * 6}|\n|4|9|7|8|6|10|\n|1|1|2|2|1|1|\n",
        "4 & 9 & 7 & 8 & 6 & 10 \\\\\n1 & 1 & \u221a4 & 2 & 1 & 1 \\\\\n",
    ],
)
def test_headers_of_ends_and_pasted_tables(read, content):
    assert read(content).to_numpy().tolist() == ROWS


def test_a_first_row_that_may_be_a_header(read, tmp_path):
    with pytest.warns(UserWarning, match="row 1: .*may be a header"):
        assert len(read("12,13,14,23,24,34\n" + DATA)) == 3
    assert len(ps.read_metrics(tmp_path / "m.txt", "K4", header=False)) == 3
    assert ps.read_metrics(tmp_path / "m.txt", "K4", header=True).to_numpy().tolist() == ROWS
    with pytest.raises(ps.MetricError, match="row 1 looks like a header"):
        read("1-2,1-3,1-4,2-3,2-4,3-5\n" + DATA)
    assert ps.read_metrics(tmp_path / "m.txt", "K4", header=True).to_numpy().tolist() == ROWS


def test_what_only_resembles_a_header_or_a_frame(read, tmp_path):
    assert read("1/2,1/3,1/4,2/3,2/4,3/4\n1+2,1+3,1+4,2+3,2+4,3+4\n").shape == (2, 6)
    assert read("1+2,1+3,1+4,2+3,2+4,3+4\n").iloc[0].tolist() == [3, 4, 5, 5, 6, 7]
    labels = ["a & b \\\\", "p\u2502q"]
    assert read("".join(f"{label},4,9,7,8,6,10\n" for label in labels))["column_1"].tolist() == labels
