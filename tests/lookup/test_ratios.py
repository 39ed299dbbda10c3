"""Fractions in bulk, against Python's own."""

import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

import paramsys as ps
from paramsys.cli import main
from paramsys.exact.conversion import to_number
from paramsys.lookup.chunks import Chunk
from paramsys.lookup.cones import Family
from paramsys.lookup.lengths import Lengths
from paramsys.lookup.ratios import ratios_of
from paramsys.runtime.routes import switched

PARTS = st.integers(1, 9) | st.integers(1, 2**33) | st.integers(1, 2**65)
FRACTIONS = st.builds(Fraction, PARTS, PARTS)
CELLS = FRACTIONS | FRACTIONS.map(str) | PARTS | st.floats(1e-9, 1e9) | st.decimals("0.001", 99, places=3)


@pytest.mark.parametrize("is_compiled", [False, True])
@given(
    st.lists(st.text("0123456789./- ", max_size=6) | st.builds("{}{}{}".format, PARTS, st.sampled_from("./"), PARTS))
)
def test_a_ratio_means_what_its_text_says(is_compiled, texts):
    texts = ["skipped", "3/7", "0.50", "12", "01/02", "1/02", "1/0", "0/1", "1/2/26", ".", "/", "1/", "", *texts]
    with switched(compiled=is_compiled):
        (above,), (below,) = ratios_of([pa.array(texts)[1:]], len(texts) - 1)
    assert below[:12].tolist() == [7, 100, 1] + [0] * 9
    for text, n, d in zip(texts[1:], above.tolist(), below.tolist(), strict=True):
        assert not d or Fraction(n, d) == to_number(text) > 0


@pytest.mark.parametrize("is_compiled", [False, True])
@given(st.lists(st.tuples(FRACTIONS, FRACTIONS.map(str), CELLS), min_size=1, max_size=5))
def test_scaled_rows_are_multiples_of_their_metrics(is_compiled, rows):
    with switched(compiled=is_compiled):
        lengths = Lengths(Family(("a", "b", "c")), Chunk(range(len(rows)), rows=rows))
        both = lengths.scaled(), lengths.sharpened(np.arange(len(rows)))
    for scaled in both:
        for row, values, is_integral, residues in zip(rows, *scaled, strict=True):
            if scaled is both[0] and set(values) == {1e300}:  # left for the second pass
                continue
            metric = [Fraction(to_number(x)) for x in row]
            factors = [Fraction(value) / x for value, x in zip(values.tolist(), metric, strict=True)]
            assert max(factors) / min(factors) < 1 + Fraction(1, 2**50)
            if is_integral:
                common = math.lcm(*(x.denominator for x in metric))
                first, *others = (int(x * common) for x in metric)
                assert all(
                    (int(residues[0]) * x - int(r) * first) % 2**64 == 0
                    for x, r in zip(others, residues[1:], strict=True)
                )


def test_fractions_on_walls_get_the_answers_of_single_queries(tmp_path):
    catalog, random = ps.get_catalog("K4"), np.random.default_rng(0)
    third, huge = 10**17 + 3, 10**17 + 9
    cells = ["1/3", "2/3", "1", "0.5", "1/2", "2/6", "1.50", f"{third // 3}/{third}", f"{huge // 3}/{huge}", "1e0"]
    rows = [[*map(str, random.choice(cells[: 7 + 3 * (i % 2)], 6))] for i in range(60)]
    expected = [catalog.query(row).n_anchor_cells for row in rows]
    (tmp_path / "m.csv").write_text("".join(",".join(row) + "\n" for row in rows))
    objects = [[Fraction(x) if "/" in x else Decimal(x) for x in row] for row in rows]
    with switched(compiled=True):
        for metrics in (rows, objects, pd.DataFrame(rows), ps.read_metrics(tmp_path / "m.csv", "K4")):
            assert catalog.query_many(metrics)["n_anchor_cells"].tolist() == expected
        output = CliRunner().invoke(main, ["query", "K4", "--metrics", str(tmp_path / "m.csv")]).stdout
        errors = []
        catalog.query_many([[x, *rows[0][1:]] for x in ("1/0", "01/02", "0/3", None)], on_bad_row=errors.append)
    assert [int(line.split(",")[0]) for line in output.splitlines()[1:]] == expected
    assert [error.row for error in errors] == [0, 1, 2, 3]
