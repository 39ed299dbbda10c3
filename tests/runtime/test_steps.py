"""The step limit and its forecast, against the inequalities that define them."""

from hypothesis import given, settings
from hypothesis import strategies as st

from paramsys.runtime.steps import Forecast, OutOfSteps, Steps

small = st.integers(0, 60)


@settings(max_examples=300)
@given(small, small, small, st.integers(1, 2), st.lists(st.tuples(st.integers(0, 2), st.integers(0, 9)), min_size=9))
def test_a_search_ends_at_the_first_step_past_its_limit_or_forecast(limit, n_items, patience, margin, moves):
    asked = []
    steps = Steps(None, limit, Forecast(lambda: asked.append(1) or n_items, patience, margin))
    count = n_done = 0
    for finished, taken in moves:
        count += taken
        steps.n_done = n_done = n_done + finished
        must_end = count > limit or (count > patience and count * n_items > margin * limit * n_done)
        try:
            steps.take(taken)
        except OutOfSteps:
            assert must_end
            break
        assert not must_end
    assert len(asked) == (count > patience)
