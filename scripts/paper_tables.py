"""Print the three tables of Lin's paper, as paramsys computes them."""

import paramsys as ps

TABLES = {
    "K4": [(1, 1, 1, 1, 1, 1), (1, 1, 2, 2, 1, 1), (2, 2, 2, 2, 2, 3), (2, 2, 2, 2, 2, 1), (4, 9, 7, 8, 6, 10)],
    "020": [(1, 1, 1, 1, 1, 1), (1, 1, 1, 2, 1, 1), (1, 3, 2, 2, 1, 3)],
    "K33": [(1, 1, 1, 1, 1, 1, 1, 1, 1), (2, 1, 1, 1, 2, 1, 1, 1, 2), (3, 91, 96, 94, 4, 92, 93, 95, 5)],
}


def main() -> None:
    for name, metrics in TABLES.items():
        catalog = ps.get_catalog(name)
        print(f"|K| on {name}\n{'metric':36}{'anchor cells':>13}{'extremal generators':>21}  f-vector")
        for metric in metrics:
            system = catalog.query(metric)
            print(f"{metric!s:36}{system.n_anchor_cells:13}{system.n_extremal_generators:21}  {system.f_vector}")
        print()
    print("The paper's table for (020) has the two counts in each other's columns.")


if __name__ == "__main__":
    main()
