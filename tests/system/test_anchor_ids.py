"""`anchor` takes a position, and an id only by name."""

import pytest

import paramsys as ps

METRIC = [4, 9, 7, 8, 6, 10]


@pytest.mark.parametrize("by_orbit", [False, True])
def test_an_id_gives_the_cell_with_the_catalogs_slopes(by_orbit):
    catalog = ps.Catalog.build("K4", by_orbit=by_orbit)
    system = catalog.query(METRIC)
    slopes = catalog.to_pandas().set_index("cell_id").filter(like="_slope_")
    present = set(system.anchor_cells.cell_id)
    for cell_id, row in slopes.iterrows():
        if cell_id in present:
            assert system.slopes[system.anchor(cell_id=cell_id).anchor_index].ravel().tolist() == row.tolist()
        else:
            with pytest.raises(ps.InputError, match=f"no cell with the id {cell_id};"):
                system.anchor(cell_id=cell_id)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "one of a position"),
        ({"index": 0, "cell_id": 0}, "one of a position"),
        ({"cell_id": "3"}, "is an integer"),
        ({"cell_id": -1}, "no cell with the id -1"),
        ({"cell_id": 10**5000}, "no cell with the id about 1"),
        ({"index": 10**5000}, r"anchor\(cell_id="),
        ({"index": "a"}, "no anchor cell 'a'"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ps.InputError, match=message):
        ps.get_catalog("K4").query(METRIC).anchor(**arguments)


def test_a_search_has_no_ids():
    with pytest.raises(ps.InputError, match="without a catalog"):
        ps.linear_system("K4", METRIC, method="search").anchor(cell_id=0)
