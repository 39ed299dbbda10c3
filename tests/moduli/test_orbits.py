from itertools import product

import pytest

import paramsys as ps
from paramsys.exact.relations import read_relations
from paramsys.moduli.chamber import edge_symmetries


@pytest.mark.parametrize(("dimension", "at_least", "where"), [(1, True, None), (0, False, None), (0, False, "e0 < e1")])
def test_the_images_of_a_locus_up_to_symmetry_cover_it(dimension, at_least, where):
    banana = ps.Skeleton([(0, 1)] * 3)
    catalog = ps.get_catalog(banana, [3, -1])
    whole = ps.dimension_locus(catalog, dimension, at_least=at_least, where=where)
    few = ps.dimension_locus(catalog, dimension, at_least=at_least, where=where, up_to_symmetry=True)
    orders = edge_symmetries(catalog, read_relations(where, banana.edge_names))
    assert len(orders) == (1 if where else 6) and len(few) <= len(whole)
    for metric in product(range(1, 4), repeat=3):
        is_covered = any([metric[e] for e in order] in cone for cone in few for order in orders)
        assert is_covered == any(metric in cone for cone in whole)


def test_a_locus_of_three_cones_is_one_orbit():
    catalog = ps.get_catalog("theta", [3, -1])
    assert [len(ps.dimension_locus(catalog, 1, up_to_symmetry=flag)) for flag in (False, True)] == [3, 1]
