import pytest

import paramsys as ps


@pytest.fixture
def saved(tmp_path):
    def saved(content, name="graph.txt"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return saved


@pytest.fixture
def read(saved):
    return lambda content, name="graph.txt", **options: ps.read_graph(saved(content, name), **options)
