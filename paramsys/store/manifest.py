"""The manifest, which says what a catalog is of and which files make it up. See docs/catalog-format.md."""

from __future__ import annotations

import hashlib
import json
import re
from contextlib import suppress
from pathlib import Path
from typing import Any
from zipfile import BadZipFile, ZipFile

from paramsys.errors import (
    CatalogCorruptError,
    CatalogError,
    CatalogIncompleteError,
    CatalogTooNewError,
    CatalogTooOldError,
)
from paramsys.graph.records import skeleton_record
from paramsys.graph.skeleton import Skeleton
from paramsys.store.contents import CONTENT_OF_FORMAT_1, CONTENTS, Content

FORMAT = "paramsys-catalog"
FORMAT_VERSION = 2
MANIFEST = "_catalog.json"
STAGING = "_unfinished"
_SHARD_ROLES = "|".join(content.shard_role for content in CONTENTS.values())
_INDEX_ROLES = "|".join(["walls", "cones", "weights", *(role for c in CONTENTS.values() for role in c.index_roles)])
FILE_NAME = re.compile(rf"(({_SHARD_ROLES})-\d{{5,}}|_({_INDEX_ROLES})(-\d{{5,}})?)-[0-9a-f]{{8}}\.parquet")
"""The only files that a writer ever deletes."""

Json = dict[str, Any]


def checksum(body: Json) -> str:
    """The SHA-256 of a JSON object in one fixed spelling."""
    return hashlib.sha256(json.dumps(body, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def sealed(body: Json) -> Json:
    """A manifest: the format's name and version, the body, and a checksum of those."""
    body = {"format": FORMAT, "format_version": FORMAT_VERSION, **body}
    return {**body, "checksum": checksum(body)}


def manifest_bytes(manifest: Json) -> bytes:
    """The file, with a line for each key."""
    lines = (f" {json.dumps(key)}: {json.dumps(value)}" for key, value in manifest.items())
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode()


def statement_head(content: Content, skeleton: Skeleton) -> Json:
    """How the manifest of every catalog begins."""
    return {"kind": content.name, "skeleton": skeleton_record(skeleton)}


def content_name(manifest: Json) -> str:
    """The `Content.name` of a catalog, which a later release may have added."""
    return str(manifest["kind"])


def read_manifest(folder: Path) -> Json:
    """The manifest of a finished catalog, checked."""
    try:
        text = (folder / MANIFEST).read_bytes()
    except (FileNotFoundError, NotADirectoryError):
        raise _no_manifest(folder) from None
    except OSError as error:
        raise CatalogError(f"cannot read the catalog {folder}: {error.strerror}") from None
    try:
        manifest = json.loads(text)
        name = manifest["format"]
        version = manifest["format_version"]
    except (ValueError, KeyError, TypeError, RecursionError):
        raise CatalogCorruptError(f"the catalog {folder} is damaged: {MANIFEST} is truncated or altered") from None
    if name == FORMAT and type(version) is int and version > FORMAT_VERSION:
        raise CatalogTooNewError(
            f"the catalog {folder} is too new: it has format version {version}, and this release reads up to "
            f"{FORMAT_VERSION}. Upgrade paramsys."
        )
    if name == FORMAT and type(version) is int and version < 1:
        raise CatalogTooOldError(f"the catalog {folder} is too old: no release wrote format version {version}")
    if manifest.get("checksum") != checksum({key: value for key, value in manifest.items() if key != "checksum"}):
        raise CatalogCorruptError(f"the catalog {folder} is damaged: {MANIFEST} was altered (wrong checksum)")
    return {"kind": CONTENT_OF_FORMAT_1.name, **manifest}


def outdated_build(folder: Path) -> str | None:
    """Why the unfinished build in a folder cannot be resumed and what to do, where release 1.0.0 began it."""
    for checkpoint in (folder / STAGING).glob("shard-*.npz"):
        with suppress(OSError, BadZipFile), ZipFile(checkpoint) as saved:
            if "entry.npy" in saved.namelist():  # later checkpoints have "entries"
                return (
                    "It was begun by paramsys 1.0.0, in catalog format 1, which this release reads but cannot go on "
                    f"building. Finish it with that release, or delete {folder / STAGING} and build it anew."
                )
    return None


def _no_manifest(folder: Path) -> CatalogError:
    if not folder.is_dir():
        reason = "it is a file, and a catalog is a folder" if folder.exists() else "there is no such folder"
        return CatalogError(f"{folder} is not a catalog: {reason}")
    if (folder / STAGING).is_dir():
        advice = outdated_build(folder) or "Run the same build again to resume it."
        return CatalogIncompleteError(f"the catalog {folder} is incomplete: its build is unfinished. {advice}")
    if any(FILE_NAME.fullmatch(path.name) for path in folder.glob("*.parquet")):
        return CatalogIncompleteError(f"the catalog {folder} is incomplete: {MANIFEST} is missing")
    return CatalogError(f"{folder} is not a catalog: it has no {MANIFEST}")
