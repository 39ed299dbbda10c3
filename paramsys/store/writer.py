"""Writes a catalog folder: locked, staged, and committed by one rename of its manifest."""

from __future__ import annotations

import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from paramsys.errors import CatalogBusyError, CatalogError, CatalogTooNewError
from paramsys.store.manifest import (
    FILE_NAME,
    MANIFEST,
    STAGING,
    Json,
    manifest_bytes,
    outdated_build,
    read_manifest,
    sealed,
)
from paramsys.store.parquet import EncodedFile

_LOCK = "lock"
_JOB = "job"
_PARTIAL = "partial"


class FolderWriter:
    """The sole writer of a folder. Until `commit`, readers see the catalog that was there, or none."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.staging = folder / STAGING
        self.is_committed = False

    def claim(self, job: str) -> None:
        """Take the staging folder for this job, unless it holds the shards of another."""
        marker = self.staging / _JOB
        if self.has_shards() and marker.is_file() and marker.read_bytes() != job.encode():
            if advice := outdated_build(self.folder):
                raise CatalogError(f"{self.folder} holds an unfinished build. {advice}")
            raise CatalogError(
                f"{self.folder} holds an unfinished build of another catalog. Run that build again to finish "
                f"it, delete {self.staging} to give it up, or choose another folder."
            )
        if not self.has_shards():
            self.clear()
        self.write(_JOB, job.encode())

    def clear(self) -> None:
        """Empty the staging folder but for its lock, and take back the files that a failed commit has moved in."""
        if (self.staging / MANIFEST).exists():
            with suppress(CatalogError):
                listed = read_manifest(self.folder)["files"] if (self.folder / MANIFEST).exists() else []
                self.remove_unlisted([entry["name"] for entry in listed])
        for path in self.staging.iterdir():
            if path.name != _LOCK:
                path.unlink(missing_ok=True)  # macOS deletes a file's companion with it

    def has_shards(self) -> bool:
        """Whether a build has left work here that it can resume from."""
        try:
            names = [path.name for path in self.staging.iterdir()]
        except OSError:
            return False
        # Checkpoints alone, with no file and no manifest left to move in, are the remains of a finished build.
        is_pending = any(name == MANIFEST or FILE_NAME.fullmatch(name) for name in names)
        return is_pending and any(name.startswith("shard-") for name in names)

    def write(self, name: str, data: bytes, is_durable: bool = True) -> None:
        """Stage a file, whole or not at all. One that a power cut may damage is written sooner."""
        partial = self.staging / _PARTIAL
        with partial.open("wb") as file:
            file.write(data)
            file.flush()
            if is_durable:
                os.fsync(file.fileno())
        partial.replace(self.staging / name)

    def stage(self, file: EncodedFile) -> Json:
        """Stage a Parquet file, and return its entry."""
        self.write(file.entry["name"], file.data)
        return file.entry

    def commit(self, body: Json) -> str:
        """Make the staged files that this manifest lists the folder's catalog, and return its checksum."""
        manifest = sealed(body)
        self.write(MANIFEST, manifest_bytes(manifest))
        names = [entry["name"] for entry in body["files"]]
        for name in names:
            # An interrupted commit may have moved it already.
            if (self.staging / name).exists() or not (self.folder / name).exists():
                (self.staging / name).replace(self.folder / name)
        _sync(self.folder)
        (self.staging / MANIFEST).replace(self.folder / MANIFEST)
        _sync(self.folder)
        self.is_committed = True
        self.remove_unlisted(names)
        return str(manifest["checksum"])

    def remove_unlisted(self, names: Sequence[str]) -> None:
        """Delete the catalog files that are not among these. Nothing else in the folder is touched."""
        for path in self.folder.iterdir():
            if FILE_NAME.fullmatch(path.name) and path.name not in names:
                path.unlink()


@contextmanager
def writing(folder: Path) -> Iterator[FolderWriter]:
    """A writer of a folder that is new, empty or a catalog. A failure keeps only the finished shards."""
    from filelock import FileLock, Timeout

    writer = FolderWriter(folder)
    try:
        _require_replaceable(folder)
        is_new = not folder.exists()
        folder.mkdir(parents=True, exist_ok=True)
        lock = FileLock(writer.staging / _LOCK, timeout=0)
        try:
            writer.staging.mkdir(exist_ok=True)
            lock.acquire()
        except (Timeout, FileNotFoundError, FileExistsError):  # the last two, as a writer removes its staging folder
            raise CatalogBusyError(f"another process is writing {folder}; wait until it ends") from None
        try:
            yield writer
        finally:
            is_spent = writer.is_committed or not writer.has_shards()
            if is_spent:
                with suppress(OSError):  # the lock goes last, so that nothing of the next writer's is deleted
                    writer.clear()
                    (writer.staging / _LOCK).unlink()
                    writer.staging.rmdir()
            lock.release()
            with suppress(OSError):
                if is_spent and os.name == "nt":  # there a lock file cannot be deleted while it is held
                    shutil.rmtree(writer.staging)
            with suppress(OSError):
                if is_new:
                    folder.rmdir()  # only if nothing was written
    except OSError as error:
        advice = " The finished shards are kept, and the same build resumes." if writer.has_shards() else ""
        raise CatalogError(f"cannot write the catalog {folder}: {error.strerror or error}.{advice}") from error


def discard(folder: Path) -> None:
    """Delete a catalog, finished or not, unless it is being written. Files of the user's stay, and their folder."""
    with writing(folder) as writer:
        writer.clear()
        (folder / MANIFEST).unlink(missing_ok=True)
        writer.remove_unlisted([])
    with suppress(OSError):
        folder.rmdir()


def _names_in(folder: Path) -> set[str]:
    """Without the files that macOS leaves beside others."""
    return {path.name for path in folder.iterdir() if path.name != ".DS_Store" and not path.name.startswith("._")}


def _require_replaceable(folder: Path) -> None:
    if not folder.exists():
        return
    if not folder.is_dir():
        raise CatalogError(f"{folder} is a file, not a catalog, so it is not replaced")
    names = _names_in(folder)
    own = {name for name in names if FILE_NAME.fullmatch(name)}
    if STAGING in names and _is_staging(folder / STAGING):
        names.remove(STAGING)
    try:
        read_manifest(folder)
        strangers = {name for name in names - own if name.endswith(".parquet") or name == STAGING}
    except CatalogTooNewError:
        raise
    except CatalogError:
        # A damaged catalog may be rebuilt, where nothing in the folder can be anyone else's.
        strangers = names - own - ({MANIFEST} if own else set())
    if strangers:
        raise CatalogError(
            f"{folder} holds {min(strangers)}, which is not part of a catalog, so it is not replaced. "
            "Choose a new or empty folder."
        )


def _is_staging(path: Path) -> bool:
    try:
        names = _names_in(path)
    except OSError as error:
        return isinstance(error, FileNotFoundError)  # its writer has just finished
    return all(
        name in (_LOCK, _JOB, _PARTIAL, MANIFEST) or name.startswith("shard-") or FILE_NAME.fullmatch(name)
        for name in names
    )


def _sync(folder: Path) -> None:
    with suppress(OSError):  # not every system can open or sync a folder
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
