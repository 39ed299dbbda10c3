"""Prove Conjecture 4.1 of Lin's paper by exhaustion: on K4, |K| has 16 more anchor cells than vertices."""

import sys

import paramsys as ps


def main() -> None:
    table = ps.chambers(ps.get_catalog("K4"))
    exceptions = table[table.n_anchor_cells - table.f0 != 16]
    if len(exceptions):
        sys.exit(f"The conjecture fails at {exceptions.witness.iloc[0]}.")
    print(f"Anchor cells - vertices = 16 on each of the {len(table)} chambers of K4, which cover every metric.")


if __name__ == "__main__":
    main()
