"""What the audits of all catalogs share: the choice of rows, the check of the files, and the report."""

from __future__ import annotations

from dataclasses import dataclass
from numbers import Integral

import numpy as np

from paramsys.base.arrays import Array
from paramsys.base.messages import quoted
from paramsys.errors import CatalogCorruptError, CatalogError, InputError
from paramsys.store.format import Format
from paramsys.store.reader import Origin, StoredFolder
from paramsys.store.stored import SomeStored


@dataclass(frozen=True)
class Audit:
    """What `verify` checked. It raises an error rather than return a failure."""

    n_files: int
    n_rows: int
    """Stored rows, each put to SCIP and then looked up at its witness."""
    n_searched: int
    """Metrics at which a search agreed with the lookup."""


def sampled_rows(n_rows: int, sample: int | None, seed: int) -> tuple[Array, np.random.Generator]:
    """All the rows or so many of them, ascending, and the generator that chose them."""
    if sample is not None and (not isinstance(sample, Integral) or sample < 0):
        raise InputError(f"sample must be a number of rows, not {quoted(sample)}")
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"seed must be an integer from 0, not {quoted(seed)}")
    generator = np.random.default_rng(seed)
    if sample is None or sample >= n_rows:
        return np.arange(n_rows), generator
    return np.sort(generator.choice(n_rows, sample, replace=False)), generator


def check_files(form: Format[SomeStored], origin: Origin | None) -> int:
    """Read a catalog's folder again, check the checksums and the columns that only pandas reads, and count files."""
    if origin is None:
        return 0
    folder = StoredFolder(origin.path, form.content)
    if folder.manifest["checksum"] != origin.checksum:
        raise CatalogError(
            f"{origin.path} no longer holds this catalog: it was replaced by another. Open it again to verify that one."
        )
    stored = form.read(folder)
    expected = (table for segment in range(len(stored.segments)) for table in form.shards(stored, segment))
    for entry, table in zip(folder.entries(form.content.shard_role), expected, strict=True):
        found = folder.table(entry)
        for name, column in table.columns.items():
            if name not in found.column_names or not np.array_equal(found[name].to_numpy(), column):
                raise audit_failure(f"the column {name} of {entry['name']} does not follow from the stored rows")
    return len(folder.manifest["files"]) + 1


def audit_failure(reason: str) -> CatalogCorruptError:
    """The error for a catalog whose files are whole and whose contents are wrong."""
    return CatalogCorruptError(f"the catalog fails its audit: {reason}")
