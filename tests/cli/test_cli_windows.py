"""The command line as click sees it on Windows."""

import os
import sys
from types import SimpleNamespace

import click

from paramsys.cli import main


def test_a_star_in_a_divisor_is_no_pattern_of_file_names(tmp_path, monkeypatch, capsys):
    (tmp_path / "2 copy (0)").touch()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(click.core, "os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    monkeypatch.setattr(sys, "argv", ["paramsys", "rank", "loop", "--metric", "1", "--divisor", "2*(0)"])
    assert not main(standalone_mode=False)
    assert "2*(0)" in capsys.readouterr().out
