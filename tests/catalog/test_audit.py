from dataclasses import replace

import numpy as np
import pytest

import paramsys as ps
from paramsys.catalog.catalog import stored_cells
from paramsys.catalog.segment import CellSegment, indexed, summarize
from paramsys.store.stored import held


def _with(segment, part, **fields):
    return replace(segment, **{part: held(replace(getattr(segment, part)(), **fields))})


def _without_first_row(segment):
    cells = segment.cells().take(np.arange(1, 150))
    cones = segment.index().table(segment.rows().cone[1:])
    summary = summarize(cells, cones, np.zeros(149, np.int64), np.arange(12)[None])
    return CellSegment.in_memory(cells, [149], *indexed([summary]))


FAULTS = {
    "wrong is_extremal": lambda s: _with(s, "cells", is_extremal=~s.cells().is_extremal),
    "not effective": lambda s: _with(s, "cells", slopes=2 * s.cells().slopes),
    "no metric has": lambda s: _with(s, "cells", slopes=np.tile(np.int8([-1, 1] + [0] * 10), (150, 1))),
    "does not find": lambda s: _with(s, "index", walls=-s.index().walls),
    "do not add up": lambda s: _with(s, "index", kinds=s.index().kinds + 2**32),
    "out of range": lambda s: _with(s, "index", literals=s.index().literals + 1000),
    "a search finds": _without_first_row,
}


@pytest.mark.parametrize("fault", FAULTS)
def test_the_audit_finds_faults_that_checksums_cannot(fault, tmp_path):
    stored = stored_cells(ps.get_catalog("K4"))
    ps.Catalog(replace(stored, segments=[FAULTS[fault](stored.segments[0])])).save(tmp_path)
    with pytest.raises(ps.CatalogCorruptError, match=fault):
        ps.Catalog.open(tmp_path).verify()


def test_the_audit_rereads_the_files(tmp_path):
    ps.get_catalog("K4").save(tmp_path)
    catalog = ps.Catalog.open(tmp_path)
    assert (catalog.verify().n_files, catalog.verify().n_rows) == (8, 150)
    next(tmp_path.glob("cells-*")).write_bytes(b"")
    with pytest.raises(ps.CatalogCorruptError, match="truncated"):
        catalog.verify()
