"""Serre duality. `brill_noether` applies it itself, so it gives only one side, and brute force gives the other."""

from hypothesis import assume, given
from subdivision_twin import Subdivision, questions

import paramsys as ps


@given(questions(high=2))
def test_k_less_a_locus_is_the_dual_locus(question):
    graph, r, d = question
    genus, twin = graph.skeleton.genus, Subdivision(graph)
    dual_r, dual_d = genus - d + r - 1, 2 * genus - 2 - d
    assume(dual_r >= 0)
    residuals = [twin.class_of(graph.divisor() - divisor) for divisor in ps.brill_noether(graph, r, d).integer_points()]
    assert sorted(residuals) == sorted(twin.locus(dual_r, dual_d))
