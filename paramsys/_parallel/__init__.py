"""Spreads work over threads, processes or a Dask cluster, as joblib is configured, and shows its progress."""

from paramsys._parallel.dask_cluster import cluster
from paramsys._parallel.local import local_map, n_cores
from paramsys._parallel.ordered import check_jobs, is_remote, ordered_map
from paramsys._parallel.progress import progress_bar

__all__ = ["check_jobs", "cluster", "is_remote", "local_map", "n_cores", "ordered_map", "progress_bar"]
