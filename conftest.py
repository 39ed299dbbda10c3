"""Settings for the tests and the doctests."""

import os

import pytest
from hypothesis import HealthCheck, settings

import paramsys as ps
from paramsys.runtime.routes import switched

# No deadline, since a first call compiles its kernels.
settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def _cache_apart_from_the_users(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PARAMSYS_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("MPLBACKEND", "Agg")
        yield


@pytest.fixture(autouse=True, scope="session")
def _kernels_are_compiled(_cache_apart_from_the_users):
    """So no route depends on the order of the tests. A test of uncompiled work asks for that."""
    worker = os.environ.get("PYTEST_XDIST_WORKER")
    with switched(compiled=True):
        # Left alone, the first two workers would each compile every kernel.
        if worker == "gw0":
            ps.Catalog.build("K4")
        elif worker == "gw1":
            ps.get_catalog("K4").query_many([[1] * 6], "cell_set")
            ps.linear_system("theta", [1, 2, 3], method="search")
        yield
