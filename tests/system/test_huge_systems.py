"""A linear system with 10^28 anchor cells answers what its counts can, and refuses what needs a list."""

import copy
import json
import pickle
from pathlib import Path

import pytest

import paramsys as ps
from paramsys.system import search
from paramsys.system.two_skeleton import one_generator

CASES = json.loads((Path(__file__).parent.parent / "data" / "reach_cases.json").read_text())["counts"]
CHAIN = next(case for case in CASES if case["name"] == "chain of 23 loops")


@pytest.fixture(scope="module")
def huge():
    return ps.linear_system(CHAIN["edges"], CHAIN["metric"])


def test_what_needs_no_list(huge):
    assert pickle.loads(pickle.dumps(huge)) == huge == copy.deepcopy(huge) and huge in {huge}
    for text in (repr(huge), huge._repr_html_().replace(",", "")):
        assert all(str(count) in text for count in (CHAIN["n_anchor_cells"], *CHAIN["f_vector"]))
    cell = huge.locate(huge.reduced(0)).cell
    assert huge.rank == 22 and cell.dimension == 0 and cell.representative() == huge.reduced(0)
    assert huge.covering_subgraphs(huge.divisor) is not None


@pytest.mark.parametrize(
    "ask",
    [
        lambda system: system.slopes,
        lambda system: system.anchor_cells,
        lambda system: system.vertices,
        lambda system: system.extremal_generators,
        lambda system: system.anchor(0),
        lambda system: next(system.cells()),
        lambda system: system.face_poset(),
        lambda system: system.polyhedral_complex(),
        lambda system: system.integer_points(),
        lambda system: system.locate(system.divisor).cell.vertices,
        lambda system: system.tropical_combination(system.locate(system.divisor).function),
        *(lambda system, kind=kind: system.plot(kind) for kind in ("complex", "generators", "star", "link")),
    ],
)
def test_what_needs_a_list_is_refused_before_any_search(huge, ask, monkeypatch):
    monkeypatch.setattr(search, "search", None)
    with pytest.raises(ps.LimitError, match=r"\|D\| has [0-9,]{20}"):
        ask(huge)


def test_pictures_of_generators_list_no_other_cell(monkeypatch):
    system = ps.linear_system("theta", [2, 3, 4], [14, 0], "search")
    monkeypatch.setattr(search.CellSearch, "__call__", None)
    monkeypatch.setattr(search.CellSearch, "vertices", None)
    monkeypatch.setattr("paramsys.plot.divisors.draw_panels", lambda graph, panels, **_: panels)
    panels = ps.plot_generators(system)
    assert len(panels) == system.n_extremal_generators and panels[3].divisor == one_generator(system, 3)
