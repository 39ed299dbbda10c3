"""Since 1.0.0: a function of the script goes to Dask's workers, directly and through joblib."""

import joblib
from distributed import Client, LocalCluster

import paramsys as ps


def f_vector(metric):
    return ps.linear_system("K4", metric).f_vector


if __name__ == "__main__":
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=1, **local) as cluster, Client(cluster) as client:
        print(client.submit(f_vector, [4, 9, 7, 8, 6, 10]).result())
        with joblib.parallel_config(backend="dask"):
            print(joblib.Parallel(-1)([joblib.delayed(f_vector)([1] * 6)]))
        print(len(ps.Catalog.build("K4", scheduler=cluster.scheduler_address)))
# prints: (34, 60, 27)
# prints: [(14, 28, 15)]
# prints: 150
