"""The audit of a Brill-Noether catalog. It holds the stored pieces against `rank` and against the search."""

from __future__ import annotations

import numpy as np

from paramsys.base.arrays import Array
from paramsys.base.messages import progress_bar
from paramsys.divisors.rank import rank
from paramsys.graph.metric_graph import MetricGraph
from paramsys.loci.locus import BrillNoetherLocus, brill_noether
from paramsys.loci.stored_pieces import StoredPieces
from paramsys.solver.feasibility import decide_relations
from paramsys.store.audit import Audit, audit_failure

_SEARCHED_WITNESSES = 5
_SEARCHED_SIZES = (1, 2, 4, 1000)
"""A search runs at so many witnesses, and at a random metric with lengths up to each of these."""


class PieceAudit(Audit):
    """What `BrillNoetherCatalog.verify` checked. Each of its rows was also shown to have the rank at its witness."""

    def __str__(self) -> str:
        return (
            f"{self.n_files} files match their checksums; SCIP confirmed {self.n_rows:,} pieces, and each has its "
            f"rank at its witness; a search agreed on the loci of {self.n_searched} metrics"
        )


def audit(stored: StoredPieces, ids: Array, generator: np.random.Generator, n_files: int) -> PieceAudit:
    """Check these pieces."""
    skeleton = stored.frame.skeleton
    searched = set(generator.permutation(ids)[:_SEARCHED_WITNESSES].tolist())
    graphs = [MetricGraph(skeleton, generator.integers(1, high + 1, len(skeleton.edges))) for high in _SEARCHED_SIZES]
    with progress_bar("verifying", len(ids), "piece") as bar:
        for piece_id in ids.tolist():
            graph = _checked_witness(stored, piece_id)
            if piece_id in searched:
                graphs.append(graph)
            bar.update()
    for graph in graphs:
        _check_complete(stored, graph)
    return PieceAudit(n_files, len(ids), len(graphs))


def _checked_witness(stored: StoredPieces, piece_id: int) -> MetricGraph:
    row = stored.row(piece_id)
    skeleton = stored.frame.skeleton
    question = stored.question
    relations, names = stored.joint_relations(row)
    witness = decide_relations(relations, len(names)).witness
    if witness is None:
        raise audit_failure(f"no metric has piece {piece_id}")
    graph = MetricGraph(skeleton, witness[len(names) - len(skeleton.edges) :])
    if piece_id not in stored.present(graph.lengths):
        raise audit_failure(f"the lookup does not find piece {piece_id} at its witness {list(graph.lengths)}")
    (piece,) = stored.pieces(graph, [piece_id])
    divisor = piece.representative()
    if piece.dimension != row.dimension or divisor.degree != question.d or rank(graph, divisor) < question.r:
        raise audit_failure(f"piece {piece_id} is not in {question} at its witness {list(graph.lengths)}")
    return graph


def _check_complete(stored: StoredPieces, graph: MetricGraph) -> None:
    question = stored.question
    lookup = stored.lookup
    found = BrillNoetherLocus(graph, question, lambda: stored.pieces(graph, stored.present(graph.lengths)))
    dimensions = np.repeat(lookup.weights.kinds, lookup.sums(graph.lengths)).tolist()
    if dimensions != sorted(piece.dimension for piece in found.pieces):
        raise audit_failure(f"at the metric {list(graph.lengths)} the weights of its cones do not add up to its pieces")
    searched = brill_noether(graph, question.r, question.d)
    if (max(dimensions, default=-1), sum((-1) ** k for k in dimensions)) != (
        searched.dimension,
        searched.euler_characteristic,
    ):
        raise audit_failure(f"at the metric {list(graph.lengths)} it disagrees with a search, which finds {searched}")
