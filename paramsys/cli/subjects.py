"""Reads the SKELETON argument: names, graph files and folders of them, or a catalog folder."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import nullcontext, suppress
from dataclasses import replace
from functools import cache, partial
from itertools import accumulate, chain, islice
from pathlib import Path

from paramsys.cli.exits import note
from paramsys.cli.subject import Subject
from paramsys.errors import InputError, ParamsysError, SkeletonError
from paramsys.exact.lengths import UNIT
from paramsys.files.options import GraphOptions
from paramsys.files.source import STDIN, name_of
from paramsys.graph.metric_graph import MetricGraph
from paramsys.graph.named import blueprint_of
from paramsys.graph.skeleton import Skeleton, as_skeleton

_CHECKED_FIRST = 2000
"""How many graphs are read before any is answered."""
_FILES_KEPT = 64
"""How many files stay in memory between being counted and being answered."""


class Subjects:
    """The skeletons of an argument. Those of a long file are read as they are asked for, and so only once.

    The first of them are read at once, so that a file of any usual size is checked before the work begins.
    """

    def __init__(self, subjects: Iterable[Subject], count: int, name: str) -> None:
        self.name = name
        """What to call their source."""
        self.count = count
        """How many graphs there are, with those that are skipped."""
        self._rest = iter(subjects)
        self._head = list(islice(self._rest, _CHECKED_FIRST))
        if not self._head:
            raise SkeletonError("every graph is bad")
        self.first = self._head[0]
        self.reading = "; ".join(dict.fromkeys(subject.reading for subject in self._head))

    def __iter__(self) -> Iterator[Subject]:
        return chain(self._head, self._rest)


def report_skipped(error: ParamsysError) -> None:
    """Say why a graph has no row."""
    note(f"Skipped {error}")


def read_subject(argument: str, file_options: GraphOptions, weights: str | None = None) -> Subject:
    """The one skeleton that an argument stands for."""
    count, subjects = _as_given(argument, file_options, True, False)
    first = Subjects(subjects, count, argument).first
    if count > 1:
        raise SkeletonError(f"{argument} holds {count} graphs, and this command takes one")
    return first if weights is None else first.with_weights(weights)


def read_subjects(
    arguments: Sequence[str],
    file_options: GraphOptions,
    weights: str | None = None,
    *,
    takes_catalog: bool = True,
    skips_bad_graphs: bool = False,
) -> Subjects:
    """The skeletons that some arguments stand for. A file or a catalog folder goes before a name."""
    sources = graph_sources(arguments)
    if sources.count(STDIN) > 1:
        raise InputError("standard input can be read only once")
    if len(sources) == 1:
        count, subjects = _as_given(sources[0], file_options, takes_catalog, skips_bad_graphs)
    else:
        count, subjects = _in_several(sources, file_options, skips_bad_graphs)
    weighted = subjects if weights is None else (subject.with_weights(weights) for subject in subjects)
    return Subjects(weighted, count, name_of(arguments[0]) if len(arguments) == 1 else "the input")


def graph_sources(arguments: Sequence[str]) -> list[str]:
    """The arguments, with the files of each folder of graphs in its place."""
    return [source for argument in arguments for source in _files_in(argument) or [argument]]


def _files_in(argument: str) -> list[str]:
    """Those that are not hidden, by name, with g2 before g10. A name of a skeleton goes before such a folder."""
    folder = os.path.expanduser(argument)
    if not os.path.isdir(folder) or _is_catalog(Path(folder)):
        return []
    with suppress(SkeletonError):
        Skeleton.named(argument)
        return []
    paths = [entry.path for entry in os.scandir(folder) if entry.is_file() and not entry.name.startswith(".")]
    return sorted(paths, key=lambda path: (re.sub("[0-9]+", lambda digits: digits[0].zfill(20), path), path))


def _in_several(sources: Sequence[str], options: GraphOptions, skips_bad_graphs: bool) -> tuple[int, Iterable[Subject]]:
    """They are numbered as if one file held them all. A file that cannot be read counts as one bad graph."""

    def guarded(read: Callable[[], Iterable[Subject]]) -> Iterator[Subject]:
        try:
            yield from read()
        except InputError as error:
            if not skips_bad_graphs:
                raise
            report_skipped(error)

    def afresh(source: str) -> Iterable[Subject]:
        return _as_given(source, options, False, skips_bad_graphs)[1]

    counts = []
    readers: list[Callable[[], Iterable[Subject]]] = []
    for source in sources:
        count = 1
        reader: Callable[[], Iterable[Subject]] = partial(afresh, source)
        with suppress(InputError) if skips_bad_graphs else nullcontext():
            count, subjects = _as_given(source, options, False, skips_bad_graphs)
            # So that thousands are never open or in memory at once, later files are read again in their turn.
            if len(readers) < _FILES_KEPT or not os.path.isfile(source):
                reader = partial(iter, subjects)
        counts.append(count)
        readers.append(reader)
    notice = _unit_notice()
    return sum(counts), (
        replace(subject, number=before + subject.number, is_one_of_many=True, note_unit_lengths=notice)
        for before, reader in zip(accumulate(counts, initial=0), readers, strict=False)
        for subject in guarded(reader)
    )


def _as_given(
    argument: str, file_options: GraphOptions, takes_catalog: bool, skips_bad_graphs: bool
) -> tuple[int, Iterable[Subject]]:
    path = Path(os.path.expanduser(argument))
    is_folder = bool(argument) and os.path.isdir(path)
    is_file = argument == STDIN or (bool(argument) and os.path.exists(path) and not is_folder)
    is_catalog = is_folder and takes_catalog and _is_catalog(path)
    if not is_file and not is_catalog:
        try:
            skeleton = Skeleton.named(argument)
        except SkeletonError as error:
            if not is_folder and (path.suffix or len(path.parts) > 1):
                raise SkeletonError(f"there is no file or folder {argument}") from None
            if not is_folder:
                raise SkeletonError(f"there is no such file or folder, and {error}") from None
            if not takes_catalog:
                held = "a catalog" if _is_catalog(path) else "no file"
                raise SkeletonError(f"{argument} is a folder with {held}; give a name or graph files") from None
        else:
            _refuse_file_options(argument, file_options)
            return 1, [Subject(skeleton, "a named skeleton", blueprint_of(argument).lengths)]
    with suppress(ParamsysError):
        Skeleton.named(argument)
        note(f"Warning: {argument} is taken for ./{argument}, not for the skeleton of that name.")
    if is_folder:
        _refuse_file_options(argument, file_options)
        return 1, [_in_folder(path)]
    return _in_file(argument, file_options, skips_bad_graphs)


def _is_catalog(folder: Path) -> bool:
    from paramsys.store.reader import is_catalog_folder

    return is_catalog_folder(folder)


def _in_folder(path: Path) -> Subject:
    from paramsys.catalog.catalog import Catalog
    from paramsys.loci.catalog import BrillNoetherCatalog
    from paramsys.store.contents import PIECES
    from paramsys.store.manifest import content_name, read_manifest

    if content_name(read_manifest(path)) == PIECES.name:
        pieces = BrillNoetherCatalog.open(path)
        return Subject(pieces.skeleton, "a Brill-Noether catalog folder", pieces=pieces)
    catalog = Catalog.open(path)
    return Subject(catalog.skeleton, "a catalog folder", stored=catalog)


def _refuse_file_options(argument: str, options: GraphOptions) -> None:
    stated: dict[str, object] = {"--input-format": options.format, "--numbers": options.numbers, "--arcs": options.arcs}
    stated |= {"--sheet": options.sheet, "--header" if options.header else "--no-header": options.header}
    for option, value in stated.items():
        if value is not None:
            raise InputError(f"{option} says how to read a graph file, which {argument} is not")


def _unit_notice() -> Callable[[], None]:
    return cache(partial(note, f"Graphs with no lengths of their own are given unit lengths, as by --metric {UNIT}."))


def _in_file(path: str, options: GraphOptions, skips_bad_graphs: bool) -> tuple[int, Iterable[Subject]]:
    from paramsys.graph_formats.read import GraphFile

    file = GraphFile(path, options)
    # A pipe is treated alike whether one graph comes through it or many, unless the one seems to state lengths.
    is_pipe = path == STDIN or not os.path.isfile(os.path.expanduser(path))
    notice = _unit_notice()
    return file.count, (
        Subject(
            as_skeleton(found.graph),
            found.reading,
            found.graph.lengths if isinstance(found.graph, MetricGraph) else None,
            is_file=True,
            number=found.number,
            is_one_of_many=file.count > 1,
            numbers=found.numbers,
            note_unit_lengths=notice if file.count > 1 or (is_pipe and not found.may_have_lengths) else None,
        )
        for found in file.graphs(report_skipped if skips_bad_graphs else None)
    )
