import io

import pandas as pd
import pytest
from click.testing import CliRunner

import paramsys as ps
from paramsys.cli import main


def run(*arguments):
    return CliRunner().invoke(main, ["chambers", *map(str, arguments)])


def test_the_table_is_written_and_its_text_reads_back(tmp_path):
    assert run("111", "-o", tmp_path / "chambers.parquet").exit_code == 0
    table = pd.read_parquet(tmp_path / "chambers.parquet")
    assert (len(table), table.is_generic.sum()) == (15, 6)
    catalog = ps.get_catalog("111")
    for row in table.itertuples():
        witness = row.witness.strip("()").split(",")
        assert ps.chamber_of(catalog, witness) == ps.chamber_of(catalog, ps.find_metric(catalog, where=row.conditions))


def test_a_partial_table_says_so():
    result = run("K33", "--limit", 3)
    assert pd.read_csv(io.StringIO(result.stdout)).is_complete.tolist() == [False] * 3
    assert "not complete" in result.stderr


@pytest.mark.slow
def test_too_many_chambers_are_refused():
    result = run("K33")
    assert (result.exit_code, result.stdout) == (3, "")
    assert "--limit" in result.stderr
