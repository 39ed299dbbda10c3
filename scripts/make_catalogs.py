"""Regenerate `catalogs/`: the canonical catalog of every trivalent skeleton of genus 2, 3 and 4."""

from pathlib import Path

import paramsys as ps
from paramsys.loci.library import SHIPPED

CATALOGS = Path(__file__).resolve().parent.parent / "catalogs"


def main() -> None:
    for genus in (2, 3, 4):
        for skeleton in ps.trivalent_skeletons(genus):
            catalog = ps.Catalog.build(skeleton, by_orbit=False)
            catalog.save(CATALOGS / str(skeleton.name))
            print(f"{skeleton.name:10} {len(catalog):7,} cells")
            for d in range(2, genus):
                pieces = ps.BrillNoetherCatalog.build(skeleton, 1, d)
                pieces.save(CATALOGS / SHIPPED / f"{skeleton.name}-W1_{d}")
                print(f"{'':10} {len(pieces):7,} pieces of W^1_{d}")
    print(f"{sum(path.stat().st_size for path in CATALOGS.rglob('*.*')) / 1e6:.1f} MB in all")


if __name__ == "__main__":
    main()
