"""Where the counts of generic metrics change. See "Jumps" in docs/mathematics.md."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from paramsys.base.arrays import Array, hash_salts, starts_of, take_runs
from paramsys.errors import LimitError
from paramsys.exact.linear_algebra import Row, negated
from paramsys.exact.numbers import primitive
from paramsys.exact.relations import Comparison, Relation
from paramsys.lookup.cones import distinct_rows, distinct_runs
from paramsys.lookup.sharing_kernels import sort_runs
from paramsys.moduli.cone_sets import ConeSet, in_chunks
from paramsys.polyhedra.region_kernels import Literals
from paramsys.polyhedra.regions import Explorer, RayCone, chosen_runs, integer_array, literals_of, oriented, product
from paramsys.runtime.steps import Steps

MAX_JUMPS = 1_000_000
MOST_FACETS_TO_PART = 24
"""On one wall. 166 that overlap make 4,736 disjoint pieces."""
_CONES_OF_A_TASK = 1024
_POINTS_TO_TRY = 16


class Jump(NamedTuple):
    """The part of a wall where some forms are positive, and what the totals gain as `normal` turns positive there."""

    normal: Row
    positives: list[Row]
    gain: Array

    @property
    def relations(self) -> list[Relation]:
        """The equation comes first."""
        return [Relation.of(self.normal, Comparison.EQ), *(Relation.of(form, Comparison.GT) for form in self.positives)]


class _Facets(NamedTuple):
    """Images of the facets of some cones: each one's run of `members` among `rays`, and where it comes from."""

    rays: Array
    sizes: Array
    members: Array
    cones: Array
    codes: Array
    orders: Array
    sides: Array
    """1 where the cone lies on the side of the wall that has the base's generic point, and otherwise -1."""


def find_jumps(base: RayCone, parts: Iterable[ConeSet], orders: Array, n_jobs: int | None) -> list[Jump]:
    """The jumps of the mean of some open cones over a group of orders. Where two overlap, their gains add up."""
    inverses = np.argsort(orders, axis=1)
    sources, found = [], []
    for part in parts:
        explorer = Explorer(base, part.walls, keeps_rays=True)

        def task(chosen: Array, steps: Steps, part: ConeSet = part, explorer: Explorer = explorer) -> _Facets:
            return _least_facets(explorer, part, chosen, inverses, steps)

        for facets in in_chunks(task, len(part.weights), _CONES_OF_A_TASK, n_jobs, "facets"):
            sources.append(part)
            found.append(facets)
    left = list(_uncancelled(base, sources, found, inverses)) if found else []
    if len(left) * len(orders) > MAX_JUMPS * 2:
        raise LimitError(f"the counts jump at more than {MAX_JUMPS:,} facets; this limit is fixed. Use where=.")
    images: dict[frozenset[Row], Jump] = {}
    for jump, rays in left:
        for inverse in inverses:
            forms = list(map(tuple, integer_array([jump.normal, *jump.positives], len(inverse))[:, inverse].tolist()))
            images.setdefault(frozenset(map(tuple, rays[:, inverse].tolist())), Jump(forms[0], forms[1:], jump.gain))
    return [piece for on_a_wall in _by_wall(base, list(images.values())) for piece in _disjoint(base, on_a_wall)]


def _least_facets(explorer: Explorer, part: ConeSet, chosen: Array, inverses: Array, steps: Steps) -> _Facets:
    """Of each facet, the images whose sum of rays has the least hash. So all cones agree on those of one orbit."""
    leaves = explorer.leaves(chosen_runs(part.cones, chosen), steps)
    leaf_of = np.repeat(np.arange(len(leaves.seeds)), np.diff(leaves.facet_starts))
    leaf_of, codes, bits = (array[leaves.codes >= 0] for array in (leaf_of, leaves.codes, leaves.bits))
    places, starts = take_runs(leaves.ray_starts, leaf_of)
    is_on = (leaves.tight[places] >> np.repeat(bits, np.diff(starts))) & 1 == 1
    ray_ids, rays = _distinct(leaves.rays)
    members, starts = ray_ids[places[is_on]], starts_of(is_on)[starts]
    sums = np.add.reduceat(rays[members], starts[:-1]) if len(members) else rays[:0]
    salts = hash_salts(rays.shape[1]) >> 40
    hashes = product(sums, salts[np.argsort(inverses, axis=1)].T)
    facets, orders = np.nonzero(hashes == hashes.min(axis=1, keepdims=True))

    places, image_starts = take_runs(starts, facets)
    pairs = members[places] * len(inverses) + np.repeat(orders, np.diff(image_starts))
    is_used = np.bincount(pairs) > 0
    used = np.flatnonzero(is_used)
    images = rays[used[:, None] // len(inverses), inverses[used % len(inverses)]]
    sides = explorer.base.signs(np.take_along_axis(oriented(part.walls, codes[facets]), inverses[orders], axis=1))
    numbers = (np.cumsum(is_used, dtype=np.int32) - 1)[pairs]
    cones = chosen[leaves.seeds[leaf_of[facets]]]
    return _Facets(images, np.diff(image_starts), numbers, cones, codes[facets], orders, sides)


def _distinct(rows: Array) -> tuple[Array, Array]:
    """An id for each row, and the row of each id."""
    if rows.max(initial=0) < 2**31:
        ids, firsts = distinct_rows(rows.astype(np.int32))
        return ids.astype(np.int64), rows[firsts]
    numbers: dict[Row, int] = {}
    ids = np.array([numbers.setdefault(row, len(numbers)) for row in map(tuple, rows.tolist())])
    return ids, integer_array(list(numbers), rows.shape[1])


def _uncancelled(
    base: RayCone, sources: Sequence[ConeSet], found: Sequence[_Facets], inverses: Array
) -> Iterator[tuple[Jump, Array]]:
    """The facets whose signed weights do not add up to 0, with their rays. Two are the same if their rays are."""
    ray_ids, rays = _distinct(np.concatenate([facets.rays for facets in found]))
    first_rays = starts_of(np.array([len(facets.rays) for facets in found]))
    own_ids = np.split(ray_ids.astype(np.int32), first_rays[1:-1])
    members = np.concatenate([ids[facets.members] for ids, facets in zip(own_ids, found, strict=True)])
    starts = starts_of(np.concatenate([facets.sizes for facets in found]))
    sort_runs(members, starts)
    keys, examples = distinct_runs(members, starts)
    firsts = starts_of(np.array([len(facets.sizes) for facets in found]))
    gains = np.zeros((len(examples), sources[0].weights.shape[1]), sources[0].weights.dtype)
    for part, facets, its_keys in zip(sources, found, np.split(keys, firsts[1:-1]), strict=True):
        np.add.at(gains, its_keys, part.weights[facets.cones] * facets.sides[:, None])
    for key in np.flatnonzero(gains.any(axis=1)):
        example = examples[key]
        number = firsts.searchsorted(example, "right") - 1
        part, facets, i = sources[number], found[number], example - firsts[number]
        literals = part.cones.literals[part.cones.starts[facets.cones[i]] : part.cones.starts[facets.cones[i] + 1]]
        others = literals[(literals != facets.codes[i]) & (literals % 3 != 1)]
        forms = oriented(part.walls, np.append(facets.codes[i], others))[:, inverses[facets.orders[i]]]
        its_rays = rays[members[starts[example] : starts[example + 1]]]
        # Another form of the cone may be the same wall within the family.
        positives = list(map(tuple, forms[product(forms, its_rays.T).any(axis=1)].tolist()))
        yield Jump(tuple((forms[0] * facets.sides[i]).tolist()), positives, gains[key] // len(inverses)), its_rays


def _by_wall(base: RayCone, jumps: Sequence[Jump]) -> Iterator[list[Jump]]:
    """The jumps on each wall, all with one normal, which starts positive. In a family, several forms are one wall."""
    normals = integer_array([jump.normal for jump in jumps], base.rays.shape[1])
    walls: dict[Row, list[tuple[Jump, int]]] = defaultdict(list)
    for jump, values, side in zip(jumps, product(normals, base.rays.T).tolist(), base.signs(normals), strict=True):
        walls[tuple(primitive([int(side) * value for value in values]))].append((jump, int(side)))
    for alike in walls.values():
        shortest, its_side = min(alike, key=lambda entry: sum(map(abs, entry[0].normal)))
        normal = max(shortest.normal, negated(shortest.normal))
        its_side *= 1 if normal == shortest.normal else -1
        yield [Jump(normal, jump.positives, jump.gain * side * its_side) for jump, side in alike]


def _disjoint(base: RayCone, jumps: list[Jump]) -> list[Jump]:
    """Facets that differ may still overlap. Those are cut up, and a piece on which they cancel is left out."""
    if len(jumps) == 1:
        return jumps
    walls, cones = literals_of([jump.relations for jump in jumps], base.rays.shape[1])
    if len(jumps) > MOST_FACETS_TO_PART and _has_a_gain(base, walls, cones, jumps):
        return jumps
    leaves = Explorer(base, walls, cones).leaves(cones)
    is_shared = np.bincount(leaves.seeds, leaves.n_sure > 1, len(jumps)) > 0
    apart = [jump for jump, overlaps in zip(jumps, is_shared, strict=True) if not overlaps]
    if len(apart) == len(jumps):
        return jumps
    gains = np.array([jump.gain for jump in jumps])[is_shared]
    whole_wall = cones._replace(starts=np.array([0, 1]))
    leaves = Explorer(base, walls, chosen_runs(cones, np.flatnonzero(is_shared)), gains).leaves(whole_wall)
    leaves = leaves.take(np.flatnonzero(leaves.totals.any(axis=1)))
    starts, literals = leaves.facets
    forms = np.split(oriented(walls, literals), starts[1:-1])
    pieces = zip(forms, leaves.totals, strict=False)
    return apart + [Jump(jumps[0].normal, list(map(tuple, some.tolist())), gain) for some, gain in pieces]


def _has_a_gain(base: RayCone, walls: Array, cones: Literals, jumps: list[Jump]) -> bool:
    """Whether some point is found on their wall, and on no other, at which the gains do not cancel."""
    leaves = Explorer(base, walls, keeps_rays=True).leaves(chosen_runs(cones, np.arange(_POINTS_TO_TRY)))
    (starts, literals), gains = cones, np.array([jump.gain for jump in jumps])
    for rays in np.split(leaves.rays, leaves.ray_starts[1:-1]):
        values = product(walls, rays.T)
        signs = np.sign(product(values, hash_salts(len(rays)) >> 44 & 0xFFFF | 1)).astype(np.int64)
        is_held = np.diff(starts_of(signs[literals // 3] != literals % 3 - 1)[starts]) == 0
        if not values[signs == 0].any() and gains[is_held].sum(axis=0).any():
            return True
    return False
