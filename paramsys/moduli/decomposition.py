"""All the chambers of a catalog (the paper's first open problem)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import closing
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from paramsys.base.limits import read_extras, read_limit
from paramsys.base.messages import progress_bar
from paramsys.errors import InputError, LimitError
from paramsys.exact.relations import Conditions, LazyConditions
from paramsys.moduli.census import Census, Entry, chamber_symmetries
from paramsys.moduli.chamber import MAX_CHAMBERS, Atlas, Chamber, family_interior
from paramsys.moduli.laws import object_column
from paramsys.moduli.samples import points_in
from paramsys.moduli.view import CatalogLike, CatalogView, view_of
from paramsys.moduli.walk import can_walk
from paramsys.polyhedra.regions import integer_array
from paramsys.runtime.ordered import check_jobs
from paramsys.runtime.routes import takes

if TYPE_CHECKING:
    import pandas as pd

MAX_ROWS = 500_000
_HOPELESS = {True: 1 << 21, False: 1 << 17}
"""A table is refused at once if it seems to have so many generic regions: alone, and with their special metrics."""
_ROWS_WITH_SMALL_WITNESSES = 200
_CHAMBERS_BEFORE_SAMPLING = 200
_SAMPLED_CELLS = 1 << 34


def iter_chambers(catalog: CatalogLike, generic_only: bool = False, up_to_symmetry: bool = False) -> Iterator[Chamber]:
    """The chambers, lazily and each once.

    Parameters
    ----------
    catalog
        A catalog of either kind; or a skeleton or a name, for its canonical divisor.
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
    view = view_of(catalog)
    if _walks_plainly(view, is_order_seen=True):
        return (chamber for chamber, _ in _plain_walk(view, generic_only, up_to_symmetry))
    return (entry.chamber(view) for entry in _as_met(Census(view, generic_only, up_to_symmetry, -1)))


def chambers(
    catalog: CatalogLike,
    generic_only: bool = False,
    up_to_symmetry: bool = False,
    limit: int | None = None,
    *,
    extra: str | Sequence[str] = (),
    n_jobs: int | None = -1,
) -> pd.DataFrame:
    """A table of the chambers: the sets of metrics on which |D| has the same cells, or W^r_d the same pieces.

    A long call can be interrupted, and the same call then goes on from there.

    Parameters
    ----------
    catalog
        A catalog of either kind; or a skeleton or a name, for its canonical divisor.
    generic_only
        Take only the chambers that have the dimension of all the catalog's metrics.
    up_to_symmetry
        Take one chamber of each orbit under the symmetries that keep the divisor and the catalog's relations.
    limit
        Stop after so many chambers. With no limit, more than 500,000 raise `LimitError`.
    extra
        More columns, as in `Catalog.query_many`: "rank", "cell_set" or both. Each is constant on a chamber.
    n_jobs
        How many cores to use; -1 is all of them.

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

    from paramsys.catalog.queries import EXTRAS

    check_jobs(n_jobs)
    most, extras, view = read_limit(limit, "limit", MAX_ROWS), read_extras(extra, EXTRAS), view_of(catalog)
    if extras and not view.has_convex_chambers:
        raise InputError("a Brill-Noether catalog has no extra columns")
    found: Sequence[tuple[Chamber | Entry, int]]
    if _walks_plainly(view, is_order_seen=up_to_symmetry or limit is not None or view.least_dimension < 0):
        found = _plain_list(view, generic_only, up_to_symmetry, limit and most)
    else:
        census = Census(view, generic_only, up_to_symmetry, n_jobs)
        entries = _all_entries(census, generic_only) if limit is None else islice(_as_met(census), most + 1)
        found = [(entry, entry.orbit_size) for entry in entries]
    is_small = len(found) <= (MAX_CHAMBERS if view.skeleton.genus <= 3 else _ROWS_WITH_SMALL_WITNESSES)
    listed = [(one.chamber(view) if is_small and isinstance(one, Entry) else one, size) for one, size in found[:most]]
    listed.sort(key=lambda row: (-row[0].dimension, sum(row[0].witness), row[0].witness))
    witnesses = [one.witness for one, _ in listed]
    options = {"extra": extras} if extras else {}
    table = view.catalog.query_many(integer_array(witnesses, len(view.skeleton.edges)), n_jobs=n_jobs, **options)
    table["chamber_dimension"] = [one.dimension for one, _ in listed]
    table["is_generic"] = table["chamber_dimension"] == family_interior(view).dimension
    if up_to_symmetry:
        table["orbit_size"] = [size for _, size in listed]
    table["witness"] = object_column(witnesses)
    table["conditions"] = object_column([LazyConditions(partial(_conditions, view, one)) for one, _ in listed])
    table["is_complete"] = len(found) <= most
    return table


def _conditions(view: CatalogView, one: Chamber | Entry) -> Conditions:
    return (one.chamber(view) if isinstance(one, Entry) else one).conditions


def _walks_plainly(view: CatalogView, is_order_seen: bool) -> bool:
    """Up to genus 3, which chamber stands for an orbit or comes first is fixed, as the plain walk meets them."""
    is_fixed = is_order_seen and view.skeleton.genus <= 3 and view.has_convex_chambers
    return is_fixed or not takes("walk by rays") or not can_walk(view)


def _as_met(census: Census) -> Iterator[Entry]:
    for _ in census.walk.steps():
        yield from census.new_entries()
    census.check()


def _all_entries(census: Census, generic_only: bool) -> list[Entry]:
    walk = census.walk
    if walk.seems_to_pass(_HOPELESS[generic_only]):
        raise _too_many("seem to be", MAX_ROWS)
    with closing(walk.resumed_steps("chambers")) as steps:
        for _ in steps:
            # The walk meets several chambers of one orbit only at the rim of its domain.
            if len(walk.kept.points) > MAX_ROWS * min(2, len(census.symmetries)):
                raise _too_many("seem to be", MAX_ROWS)
    entries = census.new_entries()
    if len(entries) > MAX_ROWS:
        raise _too_many("are", MAX_ROWS)
    census.check()
    return entries


def _too_many(verb: str, most: int) -> LimitError:
    return LimitError(
        f"there {verb} more than {most:,} chambers. Take only the generic ones, or one of each orbit; take some with "
        "limit= (--limit on the command line); walk them lazily with iter_chambers; or restrict the catalog with "
        "where= (--where). distribution and bounds need no list of them."
    )


def _plain_walk(view: CatalogView, generic_only: bool, up_to_symmetry: bool) -> Iterator[tuple[Chamber, int]]:
    walk = Atlas(view).walk(generic_only)
    if not up_to_symmetry:
        yield from ((chamber, 1) for chamber in walk)
        return
    seen: set[bytes] = set()
    orders = chamber_symmetries(view)
    for chamber in walk:
        if chamber._ids.tobytes() not in seen:
            images = {tuple(chamber.witness[edge] for edge in order) for order in orders}
            orbit = {view.present(image).tobytes() for image in images}
            seen |= orbit
            yield chamber, len(orbit)


def _plain_list(
    view: CatalogView, generic_only: bool, up_to_symmetry: bool, limit: int | None
) -> list[tuple[Chamber, int]]:
    """One more than the limit, if there are so many."""
    found = []
    with progress_bar("chambers", limit, " chambers") as bar:
        for row in islice(_plain_walk(view, generic_only, up_to_symmetry), (limit or MAX_CHAMBERS) + 1):
            found.append(row)
            bar.update()
            if limit is None and (len(found) > MAX_CHAMBERS or _is_known_to_exceed(view, len(found), up_to_symmetry)):
                raise _too_many("are", MAX_CHAMBERS)
    return found


def _is_known_to_exceed(view: CatalogView, n_found: int, up_to_symmetry: bool) -> bool:
    """Random metrics with different fingerprints are in different chambers, which can spare a long walk."""
    catalog = view.catalog
    if n_found != (1 if len(catalog) > 100_000 else _CHAMBERS_BEFORE_SAMPLING) or not view.has_convex_chambers:
        return False
    needed = MAX_CHAMBERS * (len(view.symmetries) if up_to_symmetry else 1)
    count = min(2 * needed, _SAMPLED_CELLS // len(catalog))
    if count <= needed:
        return False
    metrics = points_in(family_interior(view), count, np.random.default_rng(0), 10**6)
    return bool(catalog.query_many(metrics, extra=["cell_set"])["cell_set"].nunique() > needed)
