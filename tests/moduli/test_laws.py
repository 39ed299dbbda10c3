"""Probabilities, means, laws and jumps: against Normaliz, a prototype, closed formulas and plain lookups."""

import json
import random
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import combinations, pairwise
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from strategies import divisors, skeletons

import paramsys as ps
from paramsys.runtime.routes import switched

DATA = Path(__file__).parents[1] / "data"
KNOWN = json.loads((DATA / "law_cases.json").read_text())
NORMALIZ = json.loads((DATA / "normaliz_cases.json").read_text())["cases"]
WEIGHTED = ps.Skeleton([(0, 1), (0, 1), (1, 2), (2, 0)], weights={2: 1})
CATALOGS = {
    "K in genus 3": lambda: ps.get_catalog("K4"),
    "K in genus 4": lambda: ps.get_catalog("genus4-09"),
    "another divisor": lambda: ps.get_catalog("020", "(0) + 2*(1)"),
    "by orbit": lambda: ps.Catalog.build("K4", "2*(0) + (1) + (2)", by_orbit=True, n_jobs=1),
    "sometimes empty": lambda: ps.get_catalog("020", "2*(0) + 2*(1) - 2*(2)"),
    "mostly empty": lambda: ps.get_catalog("K4", "3*(0) - (1)"),
    "always empty": lambda: ps.get_catalog("theta", "-(0)"),
    "a chip inside an edge": lambda: ps.get_catalog("theta", "2*(0) + (e0~1/3)"),
    "weights": lambda: ps.get_catalog(WEIGHTED),
    "weak inequalities": lambda: ps.get_catalog("020", "(0) + 2*(1)", where=["b <= 3*c", "a1 <= b"]),
    "an equation": lambda: ps.get_catalog("020", "(0) + 2*(1)", where="a1 == 2*b"),
    "on a wall": lambda: ps.get_catalog("K4", "2*(0) + (1) + (2)", where="l12 == l13"),
    "a forced equation": lambda: ps.get_catalog("020", "(0) + 2*(1)", where=["a1 <= a2", "a2 <= a1", "b < 3*c"]),
    "one ray": lambda: ps.get_catalog("theta", "3K", where=["e0 == e1", "e2 == 2*e1"]),
    "pencils in genus 4": lambda: ps.brill_noether_catalog("genus4-07", 1, 3),
    "pencils in genus 5": lambda: ps.brill_noether_catalog("genus5-26", 1, 3),
    "no pencil": lambda: ps.brill_noether_catalog("K4", 1, 2),
    "every class": lambda: ps.brill_noether_catalog("theta", 1, 3),
}
each_catalog = pytest.mark.parametrize("name", CATALOGS)


def named(cases):
    return pytest.mark.parametrize("case", cases, ids=lambda case: case["name"])


@cache
def catalog_and_law(name):
    catalog = CATALOGS[name]()
    return catalog, ps.distribution(catalog)


def answers(law):
    return law.drop(columns=["probability", "witness", "cones"])


def inner_point(cone, generator):
    """Its coefficients are so large that it is on no wall that does not hold the whole cone."""
    rays = cone.rays.astype(object)
    return np.array([generator.randrange(1, 10**9) for _ in rays], object) @ rays


def family_of(catalog):
    return ps.cone_of(catalog.skeleton, list(getattr(catalog, "where", ())) or None)


def relation(form, comparison, names):
    return " + ".join(f"({c})*{name}" for c, name in zip(form, names, strict=False)) + f" {comparison} 0"


def share(skeleton, where):
    try:
        return ps.probability(ps.cone_of(skeleton, where))
    except ps.FamilyError:
        return 0


@named(KNOWN["laws"])
def test_the_known_laws(case):
    catalog = ps.get_catalog(case["name"], case["divisor"])
    law = ps.distribution(catalog)
    assert len(law) == case["n_values"]
    assert ps.expectation(catalog).n_anchor_cells == Fraction(case["mean_anchor_cells"])
    assert ps.jumps(catalog).empty == (len(law) == 1)
    found = {
        (row[0], row[1], row[3 : 4 + row[2]]): probability
        for row, probability in zip(answers(law).itertuples(index=False, name=None), law.probability, strict=True)
    }
    for place, row in enumerate(case["likeliest"]):
        key = row["n_anchor_cells"], row["n_extremal_generators"], tuple(row["f_vector"])
        assert found[key] == law.probability[place] == Fraction(row["probability"])


@named(KNOWN["gonality"])
def test_the_known_chances_of_a_gonality(case):
    degree, expected = case["gonality_at_most"], Fraction(case["probability"])
    assert ps.probability(ps.gonality_locus(case["name"], degree)) == expected
    law = ps.distribution(ps.brill_noether_catalog(case["name"], 1, degree))
    assert sum(law.probability[law.dimension >= 0]) == expected


@named(KNOWN["cones"])
def test_the_known_cones(case):
    assert share(case["name"], case["where"]) == Fraction(case["probability"])


@named(NORMALIZ)
def test_rays_and_facets_are_those_of_normaliz(case):
    cone = ps.cone_of(case["skeleton"], case["where"])
    assert cone.rays.tolist() == case["rays"]
    assert len(cone.inequalities) == case["n_facets"]
    assert cone.rays.shape[1] - len(cone.equations) == case["dimension"]
    rays = cone.rays.astype(object).T
    assert (cone.inequalities.astype(object) @ rays >= 0).all() and not (cone.equations.astype(object) @ rays).any()


@named(NORMALIZ)
def test_volumes_are_those_of_normaliz(case):
    if "family" in case:
        everything = ps.get_catalog(case["skeleton"], {}, where=case["family"])
        cones = ps.dimension_locus(everything, 0, where=case["where"])
    else:
        cones = ps.cone_of(case["skeleton"], case["where"])
    assert ps.probability(cones) == Fraction(case["probability"])


@pytest.mark.parametrize("size", [1, 2**15, 2**31 - 1, 2**31, 2**62, 2**63, 10**40])
def test_huge_coefficients(size):
    """For exponential lengths, P(a*e0 < b*e1) = b / (a + b), and the least of several has its share of the rates."""
    a, b, c = size, size + 1, 2 * size + 1
    assert share("theta", f"{a}*e0 < {b}*e1") == Fraction(b, a + b)
    rates = [Fraction(1, x) for x in (a, b, c)]
    cones = [ps.cone_of("theta", f"{a}*e0 > {other}") for other in (f"{b}*e1", f"{c}*e2")]
    assert 1 - ps.probability(cones) == rates[0] / sum(rates)


@pytest.mark.parametrize("size", [3, 2**31, 10**30])
def test_a_family_with_huge_coefficients(size):
    """P(b < t*c) = t / (1 + t). The second family is of lengths on which its counts do not depend."""
    catalog = ps.get_catalog("020", "(0) + (1)", where=f"{size}*b < {size + 1}*c")
    below = ps.chamber_of(catalog, [1, 1, 1, 2, 1, 1])
    assert ps.probability(below) == Fraction(1, 2) / Fraction(size + 1, 2 * size + 1)
    catalog = ps.get_catalog("020", "(0) + 2*(1)", where=f"{size}*a1 < {size + 1}*d1")
    law, whole = ps.distribution(catalog), catalog_and_law("another divisor")[1]
    assert law.drop(columns=["witness", "cones"]).equals(whole.drop(columns=["witness", "cones"]))
    assert ps.expectation(catalog).n_anchor_cells == Fraction(34, 3)


@pytest.mark.parametrize("route", [{"never": ["machine words for rays"]}, {"compiled": False}, {"steps_of_a_call": 1}])
def test_every_route_gives_the_same(route):
    catalog, law = catalog_and_law("weak inequalities")
    means, jumps = ps.expectation(catalog), ps.jumps(catalog)
    with switched(**route):
        assert ps.distribution(catalog, n_jobs=1).equals(law)
        assert ps.expectation(catalog, n_jobs=1).equals(means)
        assert ps.jumps(catalog, n_jobs=1).equals(jumps)


FORMS = st.lists(st.integers(-3, 3), min_size=4, max_size=4).filter(lambda form: min(form) < 0 < max(form))
SYSTEMS = st.lists(st.tuples(FORMS, st.sampled_from(["<", "<", "<=", ">", ">=", "=="])), min_size=1, max_size=3)


@given(st.lists(SYSTEMS, min_size=1, max_size=3))
def test_a_union_follows_inclusion_and_exclusion(systems):
    graph = ps.Skeleton([(0, 1)] * 4)
    stated = [[relation(*one, graph.edge_names) for one in system] for system in systems]
    cones = [ps.cone_of(graph, where) for where in stated if ps.find_metric(ps.get_catalog(graph, {}), where=where)]
    subsets = [subset for size in (1, 2, 3) for subset in combinations(stated, size)]
    expected = sum(-((-1) ** len(some)) * share(graph, [r for where in some for r in where]) for some in subsets)
    assert ps.probability(cones) == ps.probability(iter(cones * 2)) == expected


def test_each_order_of_the_lengths_is_as_likely():
    names = ps.get_catalog("K4").skeleton.edge_names
    assert share("K4", [f"{a} < {b}" for a, b in pairwise(names)]) == Fraction(1, 720)
    assert (share("K4", None), ps.probability([])) == (1, 0)


def check_means(catalog, law):
    means = ps.expectation(catalog)
    assert list(means.index) == [name for name in answers(law) if name != "dimension"]
    for name, mean in means.items():
        assert type(mean) is Fraction
        assert mean == sum(int(value) * chance for value, chance in zip(law[name], law.probability, strict=True))


def check_answers(catalog, law):
    assert sum(law.probability) == 1 and list(law.probability) == sorted(law.probability, reverse=True)
    assert not answers(law).duplicated().any()
    assert catalog.query_many(list(law.witness)).equals(answers(law))
    assert [ps.probability(cones) for cones in law.cones] == list(law.probability)
    generator, family = random.Random(0), family_of(catalog)
    metrics = [inner_point(family, generator).tolist() for _ in range(20)]
    metrics += [inner_point(cones[-1], generator).tolist() for cones in law.cones]
    for metric, answer in zip(metrics, catalog.query_many(metrics).to_numpy().tolist(), strict=True):
        (row,) = [row for row, cones in enumerate(law.cones) for cone in cones if metric in cone]
        assert answers(law).iloc[row].tolist() == answer


def check_jumps(catalog, law):
    jumps, generator, family = ps.jumps(catalog), random.Random(0), family_of(catalog)
    names, edges = list(jumps.columns[2:]), catalog.skeleton.edge_names
    normals = [np.array([int(wall.coeff(edge)) for edge in edges], object) for wall in jumps.wall]
    gains = jumps[names].to_numpy()
    assert gains.any(axis=1).all() and jumps.empty == (len(law) == 1)

    def change(start, end):
        before, after = catalog.query_many([start.tolist(), end.tolist()])[names].to_numpy()
        return (after - before).tolist()

    for normal, cone, gain in zip(normals, jumps.cone, gains, strict=True):
        point, step = 10**20 * inner_point(cone, generator), inner_point(family, generator)
        step = step if normal @ step > 0 else -step
        assert normal @ point == 0 and cone.dimension == len(edges) - len(family.equations) - 1
        assert change(point - step, point + step) == gain.tolist()
    # No jump is missing or there twice: those that a segment crosses add up to the change between its ends.
    for start, end in pairwise(inner_point(cones[0], generator) for cones in [*law.cones, *[[family]] * 5]):
        total = np.zeros(len(names), int)
        for normal, cone, gain in zip(normals, jumps.cone, gains, strict=True):
            a, b = normal @ start, normal @ end
            if a * b < 0 and (abs(b) * start + abs(a) * end).tolist() in cone:
                total += gain if b > 0 else -gain
        assert change(start, end) == total.tolist()


@each_catalog
@pytest.mark.parametrize("check", [check_means, check_answers, check_jumps])
def test_a_law_agrees_with_its_catalog(name, check):
    check(*catalog_and_law(name))


@given(st.data())
def test_any_small_catalog(data):
    skeleton = data.draw(skeletons(3, 4))
    catalog = ps.Catalog.build(skeleton, data.draw(divisors(skeleton, 4)), n_jobs=1)
    law = ps.distribution(catalog)
    for check in (check_means, check_answers, check_jumps):
        check(catalog, law)


@pytest.mark.parametrize("name", [name for name in CATALOGS if "genus 4" not in name and "genus 5" not in name])
def test_the_generic_chambers_give_the_law(name):
    catalog, law = catalog_and_law(name)
    found = Counter()
    for chamber in ps.iter_chambers(catalog, generic_only=True):
        found[tuple(catalog.query_many([chamber.witness]).iloc[0])] += ps.probability(chamber)
    assert found == dict(zip(answers(law).itertuples(index=False, name=None), law.probability, strict=True))


def test_the_probability_of_a_chamber():
    assert ps.probability(ps.chamber_of("K4", [1, 3, 3, 3, 3, 2])) == Fraction(1, 15)
    assert ps.probability(ps.chamber_of("K4", "unit")) == 0
    assert ps.probability(ps.iter_chambers("111")) == 1


def test_a_chamber_that_is_not_convex():
    catalog, law = catalog_and_law("mostly empty")
    (row,) = law[law.dimension == -1].itertuples()
    assert 0 < ps.probability(ps.chamber_of(catalog, row.witness)) == row.probability < 1
    assert ps.probability(ps.dimension_locus(catalog, 0, at_least=True)) == 1 - row.probability


def test_too_many_regions_are_refused():
    with pytest.raises(ps.LimitError, match=r"more than 2 regions.*max_regions="):
        ps.distribution("genus4-07", max_regions=2)
    assert len(ps.distribution("K33", max_regions=1)) == 1


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: ps.probability("e0 < e1"), "cone_of makes one"),
        (lambda: ps.probability(None), "expected a Cone"),
        (lambda: ps.probability([ps.cone_of("theta"), 3]), "expected a Cone"),
        (lambda: ps.probability([ps.cone_of("theta"), ps.cone_of("K4")]), "different skeletons"),
        (lambda: ps.probability([ps.cone_of("020"), *catalog_and_law("an equation")[1].cones[0]]), "families"),
        (lambda: ps.probability(ps.cone_of("theta"), n_jobs=0), "n_jobs"),
        (lambda: ps.cone_of("theta", ["e0 < e1", "e1 < e0"]), "empty"),
        (lambda: ps.cone_of("theta", "e0 < 1"), "homogeneous"),
        (lambda: ps.cone_of("theta", "e0 < e7"), "e7"),
        (lambda: ps.distribution("theta", max_regions=0), "max_regions"),
        (lambda: ps.distribution("theta", max_regions="many"), "max_regions"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises(ps.InputError, match=cause):
        call()


@pytest.mark.parametrize("function", [ps.expectation, ps.distribution, ps.jumps])
def test_bad_arguments_are_named(function):
    with pytest.raises(ps.InputError, match="no-such-graph"):
        function("no-such-graph")
    with pytest.raises(ps.InputError, match="n_jobs"):
        function("theta", n_jobs=0)
