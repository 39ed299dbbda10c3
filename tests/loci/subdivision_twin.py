"""W^r_d on a unit subdivision, by brute force in its Jacobian. It has no reduced divisor and no firing."""

from fractions import Fraction

import flint
from hypothesis import strategies as st
from strategies import metrics, skeletons

import paramsys as ps


class Subdivision:
    """A weight becomes so many loops. The middle of such a loop, or of one of length 1, only takes demands."""

    def __init__(self, graph):
        skeleton = graph.skeleton
        self.points, hidden, links = list(skeleton.vertices), [], []
        loops = [vertex for vertex, weight in skeleton.weights.items() for _ in range(weight)]
        for name, (tail, head), length in zip(skeleton.edge_names, skeleton.edges, graph.lengths, strict=True):
            inside = [ps.Point(name, i) for i in range(1, length)]
            self.points += inside
            if tail == head and length == 1:
                loops.append(tail)
            else:
                links += zip([tail, *inside], [*inside, head], strict=True)
        for number, vertex in enumerate(loops):
            hidden.append(("middle", number))
            links += [(vertex, hidden[-1])] * 2
        self._nodes = [*self.points, *hidden]
        size = len(self._nodes)
        laplacian = flint.fmpq_mat(size, size)
        laplacian[0, 0] = 1  # this makes it invertible, and keeps the Jacobian
        for i, j in (map(self._nodes.index, link) for link in links):
            for row, column, step in ((i, i, 1), (j, j, 1), (i, j, -1), (j, i, -1)):
                laplacian[row, column] += step
        self._order = int(Fraction(str(laplacian.det())))
        rows = (laplacian.inv() * self._order).tolist()
        self._image = {node: [int(x.p) for x in row] for node, row in zip(self._nodes, rows, strict=True)}

    def class_of(self, divisor):
        total = (0,) * len(self._nodes)
        for point, chips in divisor.items():
            total = self._sum(total, self._image[point], chips)
        return total

    def locus(self, r, d):
        if d < r:
            return set()
        demands, rest = self._effective(self._nodes, r), self._effective(self._nodes, d - r)
        return {c for c in self._effective(self.points, d) if all(self._sum(c, e, -1) in rest for e in demands)}

    def _effective(self, points, degree):
        classes = {self.class_of({})}
        for _ in range(degree):
            classes = {self._sum(c, self._image[point]) for c in classes for point in points}
        return classes

    def _sum(self, one, two, factor=1):
        return tuple((x + factor * y) % self._order for x, y in zip(one, two, strict=True))


@st.composite
def weighted_skeletons(draw):
    """Of genus up to 5, with loops, bridges and weights; often trivalent or stable, as few random ones are special."""
    if draw(st.booleans()):
        return draw(st.sampled_from([*ps.trivalent_skeletons(3), *ps.trivalent_skeletons(4), *ps.stable_skeletons(4)]))
    skeleton = draw(skeletons(5, 7).filter(lambda skeleton: skeleton.genus <= 5))
    marked = draw(st.lists(st.sampled_from(skeleton.vertices), max_size=min(2, 5 - skeleton.genus)))
    return ps.Skeleton(skeleton, weights={vertex: marked.count(vertex) for vertex in marked})


@st.composite
def questions(draw, high=3):
    """A metric graph, r and d. The degree is mostly one that no theorem settles."""
    skeleton, r = draw(weighted_skeletons()), draw(st.sampled_from([1, 1, 1, 2, 2, 0, 3]))
    d = draw(st.integers(min(2 * r, r + skeleton.genus) - 1, r + skeleton.genus))
    return ps.MetricGraph(skeleton, draw(metrics(skeleton, high))), r, d
