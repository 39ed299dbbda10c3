"""Arguments at the edge of what sweeps, samples and chains take get an answer or a clear error."""

import pytest
import sympy

import paramsys as ps

x = sympy.Symbol("x")
HUGE = 10**5000


@pytest.mark.parametrize("number", [sympy.oo, -sympy.oo, sympy.zoo, sympy.nan, sympy.I], ids=str)
def test_a_length_of_a_sweep_is_finite_and_real(number):
    for length in (number * x, number + x, number, (x + 1) * number, f"{number}*x"):
        with pytest.raises(ps.MetricError, match="length of edge 'e1'"):
            ps.sweep("theta", [x, length, 2])


@pytest.mark.parametrize("end", [HUGE, sympy.sqrt(2) * HUGE], ids=["integer", "root"])
def test_a_range_may_be_huge(end):
    assert ps.sweep("theta", ["x", 1, 2], x=(1, end)).high.tolist() == [end]


def test_a_torsion_order_may_be_huge():
    chain = ps.chain_of_loops(3, HUGE)
    assert chain.lengths == (HUGE - 1, 1) * 3
    assert ps.gonality(chain) == ps.gonality(chain.skeleton.name) == 3


@pytest.mark.parametrize(
    "call",
    [
        lambda: ps.chain_of_loops(HUGE),
        lambda: ps.chain_of_loops(-HUGE),
        lambda: ps.chain_of_loops(3, -HUGE),
        lambda: ps.trivalent_skeletons(-HUGE),
        lambda: ps.sample_metrics("theta", HUGE),
        lambda: ps.sweep("theta", ["x", 1, 2], x=HUGE),
    ],
)
def test_an_error_rounds_a_huge_integer(call):
    with pytest.raises(ps.ParamsysError, match=r"about -?1e5000"):
        call()


def test_the_wall_of_a_brill_noether_catalog_holds_the_hyperelliptic_curves():
    catalog = ps.BrillNoetherCatalog.build("020", 1, 2, n_jobs=1)
    metrics = ps.sample_metrics(catalog, 5, walls=1)
    assert metrics.b.tolist() == metrics.c.tolist()
    with pytest.raises(ps.InputError, match="no wall of this catalog"):
        ps.sample_metrics(ps.BrillNoetherCatalog.build("K4", 1, 2, n_jobs=1), 5, walls=1)
