"""Regenerates the tables of trivalent and stable skeletons. Their order gives the names, so it must never change."""

from collections.abc import Iterable, Iterator
from functools import cache
from itertools import combinations_with_replacement

import numpy as np

from paramsys.graph.named import MAX_GENUS, NAMES, TABLES
from paramsys.graph.skeleton import Skeleton, half_edge_ends, vertex_weights
from paramsys.graph.symmetry import ColouredGraph


@cache
def trivalent(genus: int) -> list[Skeleton]:
    """The well-known ones, and then those that grow from the genus below."""
    known = [
        skeleton
        for skeleton in map(Skeleton.named, NAMES)
        if skeleton.genus == genus and set(skeleton.canonical_divisor().values()) == {1}
    ]
    grown = [Skeleton(edges) for smaller in (trivalent(genus - 1) if genus > 2 else ()) for edges in _grow(smaller)]
    return _distinct(known + grown)


def contractions(genus: int) -> list[Skeleton]:
    """The stable graphs that are not trivalent. Each is one with an edge more, with that edge contracted."""
    found, level = [], trivalent(genus)
    while level := _distinct(_contract(larger, edge) for larger in level for edge in range(len(larger.edges))):
        found += level
    return found


def table(kind: str, genus: int) -> str:
    """The text of one file."""
    return "".join(f"{_line(skeleton)}\n" for skeleton in (trivalent if kind == "trivalent" else contractions)(genus))


def _line(skeleton: Skeleton) -> str:
    if skeleton.name:
        return f"={skeleton.name}"
    ends = "".join(f"{tail:x}{head:x}" for tail, head in skeleton.edges)
    return f"{ends}:{''.join(map(str, vertex_weights(skeleton)))}" if skeleton.weights else ends


def _distinct(skeletons: Iterable[Skeleton]) -> list[Skeleton]:
    """The first of each isomorphism class."""
    found = []
    seen: dict[str, list[ColouredGraph]] = {}
    for skeleton in skeletons:
        graph = ColouredGraph(skeleton, _walk_counts(skeleton))
        alike = seen.setdefault(graph.fingerprint, [])
        if all(graph.isomorphism(other) is None for other in alike):
            alike.append(graph)
            found.append(skeleton)
    return found


def _contract(skeleton: Skeleton, edge: int) -> Skeleton:
    """A loop adds 1 to the weight of its vertex, and any other edge merges its ends."""
    weights = list(vertex_weights(skeleton))
    edges = [pair for index, pair in enumerate(skeleton.edges) if index != edge]
    kept, gone = sorted(skeleton.edges[edge])
    if kept == gone:
        weights[kept] += 1
    else:
        numbers = [kept if vertex == gone else vertex - (vertex > gone) for vertex in skeleton.vertices]
        weights[kept] += weights.pop(gone)
        edges = [(numbers[tail], numbers[head]) for tail, head in edges]
    return Skeleton(sorted((min(pair), max(pair)) for pair in edges), weights=weights)


def _walk_counts(skeleton: Skeleton) -> list[list[int]]:
    """The closed walks at each vertex, by length: they tell regular graphs apart where refinement cannot."""
    adjacency = np.zeros((len(skeleton.vertices),) * 2, np.int64)
    np.add.at(adjacency, (half_edge_ends(skeleton)[::2], half_edge_ends(skeleton)[1::2]), 1)
    adjacency += adjacency.T.copy()
    return np.array([np.linalg.matrix_power(adjacency, k).diagonal() for k in range(3, 8)]).T.tolist()


def _grow(skeleton: Skeleton) -> Iterator[list[tuple[int, int]]]:
    """Every way to add a loop on a stalk or an edge between two new points: undoing one lowers any genus."""
    first, second = len(skeleton.vertices), len(skeleton.vertices) + 1

    def split(edges: list[tuple[int, int]], index: int, vertex: int) -> list[tuple[int, int]]:
        tail, head = edges[index]
        return [*edges[:index], (tail, vertex), *edges[index + 1 :], (head, vertex)]

    edges = list(skeleton.edges)
    for one, two in combinations_with_replacement(range(len(edges)), 2):
        joined = [*split(split(edges, one, first), two, second), (first, second)]
        yield sorted((min(edge), max(edge)) for edge in joined)
    for one in range(len(edges)):
        yield sorted([*split(edges, one, first), (first, second), (second, second)])


if __name__ == "__main__":
    TABLES.mkdir(exist_ok=True)
    for kind, largest in MAX_GENUS.items():
        for genus in range(2, largest + 1):
            (TABLES / f"{kind}-{genus}.txt").write_bytes(table(kind, genus).encode())
