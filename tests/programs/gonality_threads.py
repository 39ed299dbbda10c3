"""Since 1.1.0: ranks, gonalities and Brill-Noether loci, on threads and by lookup."""

from joblib import Parallel, delayed

import paramsys as ps

metrics = [[1, 2, 5, 5, 3, 4], [1, 2, 5, 6, 3, 4]]
graphs = [ps.MetricGraph("020", metric) for metric in metrics]
print([int(found) for found in Parallel(2, prefer="threads")(map(delayed(ps.gonality), graphs))])
print(ps.gonality_many("020", metrics).tolist(), [ps.brill_noether(graph, 1, 2).dimension for graph in graphs])
print(ps.rank(graphs[0]), ps.brill_noether_catalog("020", 1, 2).to_pandas().conditions.tolist())
# prints: [2, 3]
# prints: [2, 3] [0, -1]
# prints: 2 ['b == c']
