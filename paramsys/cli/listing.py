"""`paramsys list`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from paramsys.cli import options
from paramsys.cli.exits import note
from paramsys.cli.output import print_columns, print_json
from paramsys.errors import CatalogError


@click.command("list", short_help="List the named skeletons and the catalogs at hand.")
@options.as_json
def list_all(as_json: bool) -> None:
    """List the named skeletons, the shipped catalogs and the cached ones."""
    from paramsys.graph.named import NAME_PATTERNS, NAMES
    from paramsys.graph.skeleton import Skeleton
    from paramsys.loci.library import SHIPPED
    from paramsys.store.library import cache_dir, shipped_dir

    skeletons = [
        {"name": graph.name, "genus": graph.genus, "n_vertices": len(graph.vertices), "n_edges": len(graph.edges)}
        for graph in map(Skeleton.named, NAMES)
    ]
    shipped, shipped_loci = _catalogs(shipped_dir(), shipped_dir() / SHIPPED)
    cached, cached_loci = _catalogs(cache_dir())
    if as_json:
        loci = {"shipped_brill_noether": shipped_loci, "cached_brill_noether": cached_loci}
        print_json(
            {"skeletons": skeletons, "shipped": shipped, "cached": cached, **loci, "cache_dir": str(cache_dir())}
        )
        return
    click.echo("Named skeletons:")
    print_columns([["name", "genus", "vertices", "edges"], *(list(entry.values()) for entry in skeletons)])
    click.echo("\nFamilies of names:")
    print_columns(list(NAME_PATTERNS.items()))
    click.echo("\nShipped catalogs, of K over all metrics:")
    print_columns([["name", "genus", "cells"], *([e["name"], e["genus"], f"{e['n_cells']:,}"] for e in shipped)])
    click.echo("\nShipped Brill-Noether catalogs, with their numbers of pieces:")
    by_name: dict[str, list[str]] = {}
    for entry in shipped_loci:
        by_name.setdefault(entry["name"], []).append(f"{_locus(entry)}: {entry['n_pieces']:,}")
    print_columns([[name, ", ".join(counts)] for name, counts in by_name.items()])
    click.echo(f"\nCached catalogs, in {cache_dir()}:{'' if cached or cached_loci else ' none'}")
    if cached:
        print_columns([["name", "genus", "cells", "divisor", "metrics", "folder"], *map(_cached_row, cached)])
    if cached_loci:
        rows = [
            [e["name"] or "-", _genus(e), f"{e['n_pieces']:,}", _locus(e), Path(e["path"]).name] for e in cached_loci
        ]
        print_columns([["name", "genus", "pieces", "locus", "folder"], *rows])


def _catalogs(*roots: Path) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
    """The catalogs of anchor cells and the Brill-Noether catalogs in some folders, by genus."""
    from paramsys.catalog.format import FORMAT
    from paramsys.cli.describe import weights_record
    from paramsys.graph.divisor_text import divisor_text
    from paramsys.graph.records import skeleton_from_record
    from paramsys.store.contents import ANCHOR_CELLS, PIECES
    from paramsys.store.library import catalog_folders
    from paramsys.store.manifest import content_name, read_manifest

    found: dict[str, list[dict[str, Any]]] = {ANCHOR_CELLS.name: [], PIECES.name: []}
    for folder in (folder for root in roots for folder in catalog_folders(root)):
        try:
            manifest = read_manifest(folder)
        except CatalogError as error:
            note(f"Warning: {error}")
            continue
        content = content_name(manifest)
        if content == ANCHOR_CELLS.name:
            problem = FORMAT.problem_in(manifest)
            facts = {
                "n_cells": manifest["n_cells"],
                "divisor": divisor_text(problem.divisor),
                "where": [*problem.where],
            }
        elif content == PIECES.name:
            facts = {key: manifest[key] for key in ("n_pieces", "r", "d")}
        else:
            continue
        skeleton = skeleton_from_record(manifest["skeleton"])
        about = {"name": skeleton.name, "genus": skeleton.genus, **weights_record(skeleton)}
        found[content].append({**about, **facts, "path": str(folder)})
    cells, pieces = (sorted(entries, key=lambda entry: entry["genus"]) for entries in found.values())
    return cells, pieces


def _genus(entry: dict[str, Any]) -> str:
    weights = ",".join(f"{vertex}:{weight}" for vertex, weight in entry.get("weights", {}).items())
    return f"{entry['genus']} (weights {weights})" if weights else str(entry["genus"])


def _locus(entry: dict[str, Any]) -> str:
    return f"W^{entry['r']}_{entry['d']}"


def _cached_row(entry: dict[str, Any]) -> list[Any]:
    divisor = ",".join(f"{point}:{chips}" for point, chips in entry["divisor"].items()) or "0"
    family = ", ".join(entry["where"]) or "all"
    return [entry["name"] or "-", _genus(entry), f"{entry['n_cells']:,}", divisor, family, Path(entry["path"]).name]
