from itertools import islice, product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import paramsys as ps
from paramsys.exact.linear_algebra import dot
from paramsys.exact.relations import OPERATORS, Comparison, Relation
from paramsys.solver import feasibility
from paramsys.solver.certificates import System, Verdict, decide_exactly
from paramsys.solver.feasibility import Solver, decide_relations, sparse
from paramsys.solver.polyhedra import irredundant, small_witness
from paramsys.solver.region import Region

form = st.tuples(*[st.integers(-3, 3)] * 3)
relations = st.lists(st.builds(Relation.of, form, st.sampled_from(list(OPERATORS))), max_size=5)
GRID = list(product(range(1, 8), repeat=3))


def solutions(some):
    return [point for point in GRID if all(relation.holds(point) for relation in some)]


@settings(max_examples=200)
@given(relations, st.integers(0, 3))
def test_scip_and_the_exact_simplex_agree(some, n_positive):
    forms, comparisons = [sparse(r.form) for r in some], [r.comparison for r in some]
    system = System(forms, comparisons, 3, n_positive)
    exact, quick = decide_exactly(system), Solver(forms, 3, n_positive).decide(comparisons)
    assert system.is_proved_by(exact)
    assert (exact.witness is None) == (quick.witness is None)
    assert exact.witness is not None or not solutions(some)


def test_false_certificates_are_rejected():
    system = System([[(0, 1), (1, -1)], [(0, 1), (1, -2)]], [Comparison.GT, Comparison.LE], 2, 2)
    assert system.is_proved_by(Verdict(witness=(2, 1)))
    for verdict in (Verdict(witness=(1, 1)), Verdict(witness=(0, 0)), Verdict(ray=(1, -1)), Verdict(ray=(-1, 0))):
        assert not system.is_proved_by(verdict)
    assert not system.is_proved_by(Verdict(ray=(0, 0)))


@pytest.mark.parametrize("size", [10**7, 10**11, 10**30])
def test_systems_within_scips_tolerance_are_decided_exactly(size):
    above = Relation((size, -size - 1), Comparison.GE)
    assert decide_relations([above, Relation((size + 1, -size - 2), Comparison.LE)], 2).witness is None
    assert decide_relations([above, Relation((size - 1, -size), Comparison.LT)], 2).witness is not None


def test_scip_decides_on_the_default_path_and_cannot_mislead(monkeypatch):
    calls = []
    monkeypatch.setattr(feasibility, "decide_exactly", lambda system: calls.append(1) or decide_exactly(system))
    assert len(ps.Catalog.build("K4")) == 150
    assert not calls
    monkeypatch.setattr(Solver, "_solve", lambda self: iter([Verdict(ray=(1,) * len(self._forms))]))
    assert len(ps.Catalog.build("K4")) == 150
    assert calls


@settings(max_examples=100)
@given(relations)
def test_irredundant_relations_describe_the_same_cone(some):
    if decide_relations(some, 3).witness is None:
        return
    short = irredundant(some, 3)
    assert solutions(short) == solutions(some)
    for relation in short:
        others = [other for other in short if other != relation]
        breaking = (
            Relation(relation.form, Comparison.of_sign(s)) for s in (-1, 0, 1) if not relation.comparison.allows(s)
        )
        assert any(decide_relations([*others, broken], 3).witness for broken in breaking)
    witness = small_witness(short, 3)
    assert all(relation.holds(witness) for relation in some)


@given(relations, form)
def test_faces_and_splits_partition(some, wall):
    parts = [(sign, part) for face in Region.faces(some, 3) for sign, part in face.split(wall).items()]
    assert sorted(point for _, part in parts for point in solutions(part.relations)) == solutions(some)
    for sign, part in parts:
        for point in (part.point, part.generic_point(9)):
            assert min(point) > 0 and all(relation.holds(point) for relation in part.relations)
            assert Comparison.of_sign(sign).allows((dot(wall, point) > 0) - (dot(wall, point) < 0))


def test_many_weak_relations_need_no_deep_recursion():
    relations = [Relation((i, -1), Comparison.GE) for i in range(1, 1200)]
    assert [face.zeros for face in islice(Region.faces(relations, 2), 1)] == [[]]
    assert [face.zeros for face in Region.faces(relations[:20], 2)] == [[], [(1, -1)]]
