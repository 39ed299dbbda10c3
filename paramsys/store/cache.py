"""The folders where catalogs are at hand: those that ship with the package, and the user's cache."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from paramsys.errors import CatalogError
from paramsys.store.manifest import FORMAT_VERSION, MANIFEST, STAGING, Json, checksum
from paramsys.store.writer import discard

_PACKAGE = Path(__file__).parent.parent


def shipped_dir() -> Path:
    """The folder of the shipped catalogs: inside an installed package, and beside it in a checkout."""
    return _PACKAGE / "_shipped" if (_PACKAGE / "_shipped").is_dir() else _PACKAGE.parent / "catalogs"


def cache_dir() -> Path:
    """The folder where catalogs that were built on demand are kept: `PARAMSYS_CACHE_DIR`, or the user's cache."""
    import platformdirs

    return Path(os.environ.get("PARAMSYS_CACHE_DIR") or platformdirs.user_cache_dir("paramsys")).expanduser()


def catalog_folders(root: Path, prefix: str = "") -> list[Path]:
    """The finished catalogs directly inside a folder."""
    try:
        return sorted(manifest.parent for manifest in root.glob(f"{prefix}*/{MANIFEST}"))
    except OSError:
        return []


def cached_folders(key: str) -> list[Path]:
    """The cached catalogs with this key, in any format, the oldest format first."""
    return catalog_folders(cache_dir(), f"v*-{key}-")


@contextmanager
def cache_entry(key: str, statement: Json) -> Iterator[Path]:
    """The folder in the cache to build this catalog in. A second process with the same key waits for the first."""
    from filelock import FileLock

    root = cache_dir()
    prefix = f"v{FORMAT_VERSION}-{key}-"
    root.mkdir(parents=True, exist_ok=True)
    with FileLock(root / f".{prefix}lock"):
        yield root / (prefix + checksum(statement)[:12])


def clear_dead_entries(damaged: Iterable[Path]) -> None:
    """Delete those of the damaged catalogs that are in the cache, and the unfinished builds in an older format.

    No release can use the first, and this one cannot resume the second. A folder that is being written stays.
    """
    root = cache_dir()
    begun = (path.parent for version in range(1, FORMAT_VERSION) for path in root.glob(f"v{version}-*/{STAGING}"))
    for folder in [*damaged, *(folder for folder in begun if not (folder / MANIFEST).exists())]:
        if folder.parent == root:
            with suppress(CatalogError):
                discard(folder)
