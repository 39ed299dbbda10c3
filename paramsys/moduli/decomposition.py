"""All the chambers of a catalog (the paper's first open problem)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from paramsys.base.limits import read_extras, read_limit
from paramsys.base.messages import progress_bar
from paramsys.catalog.catalog import Catalog, stored_cells
from paramsys.catalog.library import as_catalog
from paramsys.errors import LimitError
from paramsys.graph.types import SkeletonLike
from paramsys.moduli.chamber import MAX_CHAMBERS, Atlas, Chamber, edge_symmetries, family_interior
from paramsys.moduli.samples import points_in

if TYPE_CHECKING:
    import pandas as pd

_CHAMBERS_BEFORE_SAMPLING = 200
_SAMPLED_CELLS = 1 << 34


def iter_chambers(
    catalog: Catalog | SkeletonLike, generic_only: bool = False, up_to_symmetry: bool = False
) -> Iterator[Chamber]:
    """The chambers, lazily and each once.

    Parameters
    ----------
    catalog
        A catalog; or a skeleton or a name, for its canonical divisor.
    generic_only
        Take only the chambers that have the dimension of all the catalog's metrics.
    up_to_symmetry
        Take one chamber of each orbit under the symmetries that keep the divisor and the catalog's relations.

    Returns
    -------
    iterator of Chamber
        When it ends, it has covered every metric that was asked for.

    Examples
    --------
    >>> sorted(chamber.dimension for chamber in iter_chambers("212"))
    [5, 6, 6]
    """
    return (chamber for chamber, _ in _with_orbit_sizes(as_catalog(catalog), generic_only, up_to_symmetry))


def chambers(
    catalog: Catalog | SkeletonLike,
    generic_only: bool = False,
    up_to_symmetry: bool = False,
    limit: int | None = None,
    *,
    extra: str | Sequence[str] = (),
) -> pd.DataFrame:
    """A table of the chambers: the sets of metrics on which |D| has the same cells.

    Parameters
    ----------
    catalog
        A catalog; or a skeleton or a name, for its canonical divisor.
    generic_only
        Take only the chambers that have the dimension of all the catalog's metrics.
    up_to_symmetry
        Take one chamber of each orbit under the symmetries that keep the divisor and the catalog's relations.
    limit
        Stop after so many chambers. With no limit, more than 10,000 raise `LimitError`.
    extra
        More columns, as in `Catalog.query_many`: "rank", "cell_set" or both. Each is constant on a chamber.

    Returns
    -------
    pandas.DataFrame
        A row for each chamber, the largest first. It has the columns of `Catalog.query_many`, `chamber_dimension`,
        `is_generic`, with `up_to_symmetry` the `orbit_size`, a `witness`, its `conditions`, and `is_complete`, which
        is false where the limit has cut the table short.

    Examples
    --------
    >>> import paramsys as ps
    >>> chambers(ps.get_catalog("020", "(0) + (1)"), extra="rank")[["conditions", "rank"]]
       conditions  rank
    0     [b < c]     0
    1     [b > c]     0
    2  [Eq(b, c)]     1
    """
    import pandas as pd

    from paramsys.catalog.queries import EXTRAS

    most = read_limit(limit, "limit", MAX_CHAMBERS)
    extras = read_extras(extra, EXTRAS)
    catalog = as_catalog(catalog)
    found = []
    with progress_bar("chambers", limit, " chambers") as bar:
        for entry in islice(_with_orbit_sizes(catalog, generic_only, up_to_symmetry), most + 1):
            found.append(entry)
            bar.update()
            if limit is None and (len(found) > most or _is_known_to_exceed(catalog, len(found), up_to_symmetry)):
                raise LimitError(
                    f"there are more than {most:,} chambers. Take some of them with limit= (--limit on the command "
                    "line), walk them lazily with iter_chambers, or restrict the catalog with where= (--where)."
                )
    is_complete = len(found) <= most
    found = sorted(found[:most], key=lambda entry: (-entry[0].dimension, sum(entry[0].witness), entry[0].witness))
    listed = [chamber for chamber, _ in found]
    table = catalog.query_many([chamber.witness for chamber in listed], extras)
    table["chamber_dimension"] = [chamber.dimension for chamber in listed]
    table["is_generic"] = [chamber.is_generic for chamber in listed]
    if up_to_symmetry:
        table["orbit_size"] = [size for _, size in found]
    table["witness"] = pd.Series([chamber.witness for chamber in listed], dtype=object)
    table["conditions"] = pd.Series([chamber.conditions for chamber in listed], dtype=object)
    table["is_complete"] = is_complete
    return table


def _with_orbit_sizes(catalog: Catalog, generic_only: bool, up_to_symmetry: bool) -> Iterator[tuple[Chamber, int]]:
    walk = Atlas(catalog).walk(generic_only)
    if not up_to_symmetry:
        yield from ((chamber, 1) for chamber in walk)
        return
    seen: set[bytes] = set()
    orders = edge_symmetries(catalog)
    for chamber in walk:
        if chamber._ids.tobytes() not in seen:
            images = {tuple(chamber.witness[edge] for edge in order) for order in orders}
            orbit = {stored_cells(catalog).present(image).tobytes() for image in images}
            seen |= orbit
            yield chamber, len(orbit)


def _is_known_to_exceed(catalog: Catalog, n_found: int, up_to_symmetry: bool) -> bool:
    """Random metrics with different fingerprints are in different chambers, which can spare a long walk."""
    if n_found != (1 if len(catalog) > 100_000 else _CHAMBERS_BEFORE_SAMPLING):
        return False
    needed = MAX_CHAMBERS * (len(edge_symmetries(catalog)) if up_to_symmetry else 1)
    count = min(2 * needed, _SAMPLED_CELLS // len(catalog))
    if count <= needed:
        return False
    metrics = points_in(family_interior(catalog), count, np.random.default_rng(0), 10**6)
    return catalog.query_many(metrics, extra=["cell_set"])["cell_set"].nunique() > needed
