from collections import Counter
from fractions import Fraction
from functools import reduce

import networkx as nx
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from strategies import problems

import paramsys as ps


def systems(**bounds):
    return problems(**bounds).map(lambda problem: ps.linear_system(problem[0], problem[2], problem[1]))


def check_poset(system):
    poset = system.face_poset()
    ranks = Counter(cell.dimension for cell in poset)
    assert tuple(ranks[d] for d in range(len(ranks))) == system.f_vector
    for cell in poset:
        assert sum((-1) ** face.dimension for face in {cell, *nx.ancestors(poset, cell)}) == 1
        middles = Counter(face for facet in poset.predecessors(cell) for face in poset.predecessors(facet))
        assert set(middles.values()) <= {2}
        assert cell.dimension != 1 or poset.in_degree(cell) == 2
    return poset


@given(systems(max_chips=4))
def test_the_face_poset_is_that_of_a_complex_of_polytopes(system):
    poset = check_poset(system)
    for cell in list(poset)[-3:]:
        assert {face for face in poset if face.is_face_of(cell)} == {cell, *nx.ancestors(poset, cell)}


def test_the_face_poset_of_k33():
    assert len(check_poset(ps.linear_system("K33", [1] * 9))) == 1681


def test_a_face_poset_past_its_limit_is_refused():
    with pytest.raises(ps.LimitError, match="57 cells"):
        ps.linear_system("K4", [1] * 6).face_poset(max_cells=56)


@given(systems(max_chips=4), st.data())
def test_each_representative_has_its_cells_data_and_is_located_there(system, data):
    cells = list(system.cells())
    assert len(set(cells)) == sum(system.f_vector)
    assert sum(cell.is_anchor for cell in cells) == system.n_anchor_cells
    for cell in data.draw(st.permutations(cells))[:8]:
        divisor = cell.representative()
        assert {v: divisor[v] for v in system.skeleton.vertices} == cell.vertex_chips
        for edge in system.skeleton.edge_names:
            inside = sorted((p.position, n) for p, n in divisor.items() if isinstance(p, ps.Point) and p.edge == edge)
            assert tuple(n for _, n in inside) == cell.partitions.get(edge, ())
            assert divisor.function.pieces(edge)[0].slope == cell.tail_slopes[edge]
        located, function = system.locate(dict(divisor))
        assert (located, located.dimension, function) == (cell, cell.dimension, divisor.function)
        assert located.anchor == cell.anchor == system.anchor(located.anchor_index)


def test_the_papers_two_cells_that_differ_only_in_slope():
    system = ps.linear_system("loop", [3], [3])
    assert [system.locate({("e0", x): 3}).cell.tail_slopes for x in (1, 2)] == [{"e0": -2}, {"e0": -1}]
    assert system.locate({("e0", "3/2"): 3}) is None
    assert system.locate({0: 2}) is None
    assert system.locate({0: 4, ("e0", 1): 1, ("e0", 2): -2}) is None


@given(systems(max_chips=4, max_debt=0), st.data())
def test_every_function_is_a_tropical_combination_of_the_generators(system, data):
    function = data.draw(st.sampled_from(list(system.cells()))).representative().function + Fraction(5, 7)
    terms = system.tropical_combination(function)
    assert all(generator in system.extremal_generators for _, generator in terms)
    assert reduce(ps.RationalFunction.tropical_sum, (generator.function + c for c, generator in terms)) == function


def test_a_function_outside_r_of_d_is_refused():
    system = ps.linear_system("theta", [1, 1, 1])
    with pytest.raises(ps.InputError, match=r"not in R\(D\)"):
        system.tropical_combination(ps.RationalFunction(system.graph, {0: 0, 1: 1}))


@given(systems(max_chips=4, max_debt=0), st.data())
def test_covering_subgraphs_show_what_is_not_extremal(system, data):
    for cell in data.draw(st.permutations(list(system.cells())))[:6]:
        divisor = cell.representative()
        cover = system.covering_subgraphs(divisor)
        assert (cover is None) == (divisor in system.extremal_generators)
        if cover is not None:
            assert cover[0] | cover[1] == ps.Subgraph(system.graph, edges=system.skeleton.edge_names)
            for part in cover:
                assert part.is_proper and part.can_fire(divisor)
                assert system.locate(part.fire(divisor)) is not None


def test_the_papers_divisor_that_is_not_extremal():
    system = ps.linear_system("K33", [1] * 9)
    divisor = {("e0", 0.5): 2, ("e8", 0.5): 2, 1: 1, 4: 1}
    assert system.locate(divisor).cell.dimension == 0
    assert system.covering_subgraphs(divisor) is not None


def test_irrational_lengths_give_exact_positions():
    system = ps.linear_system("theta", [1, sympy.sqrt(2), sympy.pi])
    midpoints = {"e0": Fraction(1, 2), "e1": sympy.sqrt(2) / 2, "e2": sympy.pi / 2}
    assert set(system.extremal_generators) == {ps.Divisor({ps.Point(*item): 2}) for item in midpoints.items()}
    check_poset(system)
    for cell in ps.linear_system("020", [1, sympy.sqrt(2), sympy.pi, 2, 1, sympy.E]).cells():
        assert cell.representative().is_effective


@given(systems(max_chips=4))
def test_symbolic_positions_evaluate_to_the_chips(system):
    values = {sympy.Symbol(name): x for name, x in zip(system.skeleton.edge_names, system.metric, strict=True)}
    for vertex in system.vertices[:5]:
        positions = {ps.Point(edge, x.subs(values)) for edge, x in vertex.cell.chip_positions().items()}
        assert positions == {point for point in vertex if isinstance(point, ps.Point)}


@pytest.mark.parametrize(("divisor", "f_vector"), [([0, 0], (1,)), ([1, -1], ()), ([-1, 0], ())])
def test_degree_zero_and_below_are_answers(divisor, f_vector):
    for method in ("catalog", "search", "milp"):
        system = ps.linear_system("theta", [1, 2, 3], divisor, method)
        size = len(f_vector)
        assert (system.f_vector, system.dimension, system.rank) == (f_vector, size - 1, size - 1)
        assert system.slopes.shape == (size, 3, 2)
        parts = system.anchor_cells, system.vertices, system.extremal_generators, system.face_poset()
        assert [len(part) for part in (*parts, system.integer_points())] == [size] * 5


def test_cells_of_different_divisors_are_not_compared():
    one, two = (ps.linear_system("theta", [2, 3, 4], divisor=chips).anchor(0) for chips in ([1, 0], [0, 1]))
    assert one.slope_sets == two.slope_sets and one != two
    with pytest.raises(ps.InputError, match="same linear system"):
        one.is_face_of(two)
