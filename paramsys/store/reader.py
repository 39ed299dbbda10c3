"""Reads a catalog folder, and checks every file against the manifest."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa

from paramsys.errors import CatalogCorruptError, CatalogError, CatalogIncompleteError, InputError
from paramsys.runtime.workers import local_map
from paramsys.store.contents import CONTENTS, Content
from paramsys.store.manifest import FILE_NAME, MANIFEST, STAGING, Json, content_name, read_manifest
from paramsys.store.parquet import decode

_MAX_HELD_BYTES = 128 << 20


class Origin(NamedTuple):
    """The folder that a catalog was read from or saved to, and the checksum of its manifest then."""

    path: Path
    checksum: str
    has_other_labels: bool = False
    """Whether the folder holds the catalog of an isomorphic problem."""


class StoredFolder:
    """A finished catalog, whose files are checked. A small one is held as bytes, so it outlives its folder."""

    def __init__(self, path: Path, content: Content) -> None:
        self.path = path.resolve()
        self.manifest = read_manifest(path)
        self.origin: Origin | None = Origin(self.path, self.manifest["checksum"])
        if (name := content_name(self.manifest)) != content.name:
            advice = f"; use {CONTENTS[name].class_name}.open" if name in CONTENTS else ""
            found, wanted = (words.replace("_", " ") for words in (name, content.name))
            raise CatalogError(f"{path} is a catalog of {found}, not of {wanted}{advice}")
        with self.decoding():
            entries = self.manifest["files"]
            is_small = sum(entry["bytes"] for entry in entries) <= _MAX_HELD_BYTES
            if is_small:
                self._held = {entry["name"]: read_checked(path, entry) for entry in entries}
            else:
                self._held = {}
                list(local_map(lambda entry: len(read_checked(path, entry)), entries))
            _refuse_strangers(path, {entry["name"] for entry in entries})

    def entries(self, role: str) -> list[Json]:
        """The manifest's lines for the files of one role, in order."""
        return [entry for entry in self.manifest["files"] if entry["role"] == role]

    def segments(self) -> list[tuple[list[Json], dict[str, Json]]]:
        """The entries of each segment's shards, and those of the hidden files after them by their roles."""
        found: list[tuple[list[Json], dict[str, Json]]] = []
        for entry in self.manifest["files"]:
            if entry["name"].startswith("_"):
                found[-1][1][entry["role"]] = entry
            elif found and not found[-1][1]:
                found[-1][0].append(entry)
            else:
                found.append(([entry], {}))
        return found

    def table(self, entry: Json, columns: list[str] | None = None) -> Any:
        """The Arrow table in a file."""
        return decode(self._bytes(entry), columns)

    @contextmanager
    def decoding(self) -> Iterator[None]:
        """Inside, files that match their checksums but make no sense are reported as damage."""
        try:
            yield
        except (pa.ArrowException, InputError, KeyError, TypeError, ValueError, IndexError) as error:
            message = f"the catalog {self.path} is damaged: its files do not fit together ({error})"
            raise CatalogCorruptError(message) from None

    def __getstate__(self) -> dict[str, Any]:
        """Another process may not see this disk."""
        return vars(self) | {"_held": {e["name"]: self._bytes(e) for e in self.manifest["files"]}}

    def _bytes(self, entry: Json) -> bytes:
        return self._held.get(entry["name"]) or read_checked(self.path, entry)


def as_folder(path: Any) -> Path:
    """The folder that a user's argument names."""
    if not isinstance(path, str | os.PathLike) or not str(path):
        raise InputError(f"the path of a catalog must name a folder, not {path!r}")
    return Path(os.path.expanduser(path))


def is_catalog_folder(path: Path) -> bool:
    """Whether a folder holds a catalog, whether finished, unfinished or damaged."""
    with suppress(OSError):
        return any(name in (MANIFEST, STAGING) or FILE_NAME.fullmatch(name) for name in os.listdir(path))
    return False


def read_checked(folder: Path, entry: Json) -> bytes:
    """The bytes of a file, which must be those that its entry describes."""
    name = entry["name"]
    if not FILE_NAME.fullmatch(name):
        raise CatalogCorruptError(f"the catalog {folder} is damaged: {name!r} is not the name of a catalog file")
    try:
        data = (folder / name).read_bytes()
    except FileNotFoundError:
        raise CatalogIncompleteError(f"the catalog {folder} is incomplete: {name} is missing") from None
    except OSError as error:
        raise CatalogError(f"cannot read {folder / name}: {error.strerror}") from None
    if len(data) < entry["bytes"]:
        raise CatalogCorruptError(
            f"the catalog {folder} is damaged: {name} is truncated ({len(data)} of {entry['bytes']} bytes)"
        )
    if hashlib.sha256(data).hexdigest() != entry["sha256"]:
        raise CatalogCorruptError(f"the catalog {folder} is damaged: {name} was altered (wrong checksum)")
    return data


def _refuse_strangers(folder: Path, listed: set[str]) -> None:
    """pandas would read any other Parquet file as more rows. A writer at work leaves its own for a moment."""
    for path in folder.glob("[!_.]*.parquet"):
        if path.name not in listed and not (FILE_NAME.fullmatch(path.name) and (folder / STAGING).is_dir()):
            raise CatalogCorruptError(f"the catalog {folder} was altered: {path.name} is not one of its files")
