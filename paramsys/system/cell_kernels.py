"""Lists the anchor cells that hang from some corners of |D|, as rows of slopes."""

from paramsys.base.arrays import Array
from paramsys.graph.incidence import Incidence
from paramsys.runtime.jit import kernel, step
from paramsys.system import firing_kernels as outline
from paramsys.system.firing_kernels import DONE, FOUND, N_ROWS, NO_ROWS, ROW, SIZES, SPARE, STEPS, next_choice, survey

ALL_CELLS, VERTICES, LIKELY_GENERATORS = range(3)
"""What to list. The last are the vertices that pass a quick test, which every extremal generator does."""


@step
def _write_deepenings(at: Array, corner: Array, wanted: int, out: Array) -> bool:
    """Write `ROW` with the spare chips sent in every way along the slack links, if there is room."""
    links, sent, owners = at[outline.QUEUE], at[outline.STATE], at[outline.OWNER]
    n_open = 0
    for link in range(at[SIZES, outline.LINKS]):
        half = at[outline.HALF, link]
        links[n_open], sent[n_open] = link, 0
        is_slack = (at[ROW, half] != corner[half]) | (corner[half] + corner[half ^ 1] != 0)
        n_open += is_slack & (at[SPARE, owners[link]] > 0)
    while at[SIZES, N_ROWS] < len(out):
        # A fire between a chip on a vertex and one inside an edge burns nothing else, and two such are disjoint.
        n_shut_in = 0
        for i in range(n_open if wanted == LIKELY_GENERATORS else 0):
            n_shut_in += at[SPARE, owners[links[i]]] > 0
        if n_shut_in < 2:
            for half in range(len(corner)):
                out[at[SIZES, N_ROWS], half] = at[ROW, half]
            at[SIZES, N_ROWS] += 1
        at[SIZES, STEPS] -= 1 + (len(corner) >> 2)
        i = n_open - 1
        while i >= 0 and at[SPARE, owners[links[i]]] == 0:
            at[ROW, at[outline.HALF, links[i]]] += sent[i]
            at[SPARE, owners[links[i]]] += sent[i]
            sent[i] = 0
            i -= 1
        if i < 0 or at[SIZES, STEPS] < 0:
            return True
        at[ROW, at[outline.HALF, links[i]]] -= 1
        at[SPARE, owners[links[i]]] -= 1
        sent[i] += 1
    return False


@kernel(lambda graph, is_apart, root, corners, at, *_: 1.5 * at[SIZES, STEPS], makes_arrays=False, has_short_loops=True)
def write_cells(
    graph: Incidence, is_apart: Array, root: int, corners: Array, at: Array, sets: Array, marks: Array, out: Array,
    wanted: int,
) -> int:  # fmt: skip
    """Write the wanted cells of these corners, and say how that ended. `N_ROWS` is their number."""
    at[SIZES, N_ROWS] = 0
    for number in range(len(corners)):
        survey(graph, is_apart, root, corners[number], at)
        outcome = FOUND
        while outcome == FOUND:
            if not _write_deepenings(at, corners[number], wanted, out):
                return NO_ROWS
            if at[SIZES, STEPS] < 0:
                return outline.NO_STEPS
            outcome = next_choice(at, sets, marks, wanted == ALL_CELLS)
        if outcome != DONE:
            return outcome
    return DONE
