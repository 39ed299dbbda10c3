"""Since 1.0.0: a catalog goes to new processes, and linear systems come back."""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import paramsys as ps

if __name__ == "__main__":
    catalog = ps.get_catalog("K4")
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        for system in pool.map(catalog.query, [[1] * 6, [1, 1, 2, 2, 1, 1]]):
            print(system.f_vector, len(system.anchor_cells))
# prints: (14, 28, 15) 30
# prints: (26, 52, 31, 4) 42
