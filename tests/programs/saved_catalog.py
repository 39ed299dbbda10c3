"""Since 1.0.0: a catalog is built into a folder, opened, and asked about a table, with pandas beside it."""

import pandas as pd

from paramsys import Catalog, MetricError

Catalog.build("K4", path="k4")
catalog = Catalog.open("k4")
metrics = pd.DataFrame([[1] * 6, [4, 9, 7, 8, 6, 10]], ["equal", "generic"], catalog.skeleton.edge_names)
print(catalog.query_many(metrics).f0.to_dict(), len(pd.read_parquet("k4")), catalog.verify(5).n_rows)
try:
    catalog.query([1, 1, 0, 1, 1, 1])
except MetricError as error:
    print(error.edge == catalog.skeleton.edge_names[2])
# prints: {'equal': 14, 'generic': 34} 150 5
# prints: True
