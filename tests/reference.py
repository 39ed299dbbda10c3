"""Expected values from outside the code: supplied ones, and the paper's tables. See docs/development.md."""

import hashlib
import json
from pathlib import Path

DATA = Path(__file__).parent / "data"
CASES = json.loads((DATA / "reference_cases.json").read_text())
ANSWERS = [(case, answer) for case in CASES for answer in case["answers"]]
ANSWER_IDS = [f"{case['name']}-{answer['metric']}" for case, answer in ANSWERS]

# Skeleton, metric, anchor cells, extremal generators, f-vector. The paper swaps the two counts for (020).
PAPER_ROWS = [
    ("K4", (1, 1, 1, 1, 1, 1), 30, 7, (14, 28, 15)),
    ("K4", (1, 1, 2, 2, 1, 1), 42, 11, (26, 52, 31, 4)),
    ("K4", (2, 2, 2, 2, 2, 3), 36, 9, (20, 40, 23, 2)),
    ("K4", (2, 2, 2, 2, 2, 1), 40, 11, (24, 44, 21)),
    ("K4", (4, 9, 7, 8, 6, 10), 50, 15, (34, 60, 27)),
    ("020", (1, 1, 1, 1, 1, 1), 42, 20, (31, 61, 36, 5)),
    ("020", (1, 1, 1, 2, 1, 1), 44, 12, (25, 47, 24, 1)),
    ("020", (1, 3, 2, 2, 1, 3), 42, 20, (31, 61, 36, 5)),
    ("K33", (1, 1, 1, 1, 1, 1, 1, 1, 1), 370, 33, (130, 483, 630, 348, 81, 9)),
    ("K33", (2, 1, 1, 1, 2, 1, 1, 1, 2), 460, 63, (196, 615, 666, 276, 33, 3)),
    ("K33", (3, 91, 96, 94, 4, 92, 93, 95, 5), 730, 84, (337, 936, 873, 273)),
]


def rows_of(system):
    """The slope tuples of a linear system, as a sorted list."""
    return sorted(tuple(cell.reshape(-1).tolist()) for cell in system.slopes)


def catalog_rows(catalog):
    """The slope tuples of a catalog, in the order of its cell ids."""
    return [tuple(row) for row in catalog.to_pandas().filter(like="_slope_").to_numpy().tolist()]


def assert_matches(system, answer):
    assert system.n_anchor_cells == answer["n_anchor_cells"]
    assert system.f_vector == tuple(answer["f_vector"])
    assert system.dimension == len(answer["f_vector"]) - 1
    assert system.n_extremal_generators == answer["n_extremal_generators"]
    assert hashlib.sha256(json.dumps(rows_of(system)).encode()).hexdigest()[:16] == answer["slopes_sha256"]
    if "rank" in answer:
        assert system.rank == answer["rank"]


def has_the_cells_of(system, other):
    """Equality compares only the counts."""
    return system == other and rows_of(system) == rows_of(other)
