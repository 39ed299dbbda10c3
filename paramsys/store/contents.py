"""What a catalog folder can hold, by the names that docs/catalog-format.md gives it. A new sort is listed here.

`store/` reads this table to know a catalog's files from the user's own, which it must never delete.
"""

from typing import NamedTuple


class Content(NamedTuple):
    """One sort of catalog."""

    name: str
    """The manifest has it under the key "kind"."""
    noun: str
    """What an id stands for."""
    class_name: str
    shard_role: str
    index_roles: tuple[str, ...]
    """The roles of its hidden files, besides those of the cones."""


ANCHOR_CELLS = Content("anchor_cells", "cell", "Catalog", "cells", ("rows", "orbits", "symmetries"))
PIECES = Content("brill_noether_pieces", "piece", "BrillNoetherCatalog", "pieces", ("rows",))

CONTENTS = {content.name: content for content in (ANCHOR_CELLS, PIECES)}
CONTENT_OF_FORMAT_1 = ANCHOR_CELLS
