"""A page for each public name from its docstring, and links to those pages from the names in the manual."""

import inspect
import re
from collections.abc import Iterator
from pathlib import Path
from pydoc import locate
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.ext.napoleon import Config, NumpyDocstring

import paramsys as ps

# The classes that users are handed but cannot import, by the names that api.md gives them.
RESULTS = {
    "Audit": "store.audit.Audit",
    "CellDivisor": "system.cell.CellDivisor",
    "Component": "loci.locus.Component",
    "Components": "divisors.weierstrass.Components",
    "EquivalentDivisor": "graph.function.EquivalentDivisor",
    "Estimate": "catalog.build.Estimate",
    "Piece": "graph.function.Piece",
    "Gonality": "loci.gonality.Gonality",
    "Location": "system.linear_system.Location",
    "MovingComponent": "moduli.sweep.MovingComponent",
    "Optimum": "moduli.find.Optimum",
    "LocusPiece": "loci.piece.LocusPiece",
    "PolyhedralComplex": "system.polyhedral_complex.PolyhedralComplex",
    "Rank": "divisors.rank.Rank",
    "Realizability": "divisors.realizability.Realizability",
    "Term": "system.generators.Term",
    "WeierstrassComponent": "divisors.weierstrass.WeierstrassComponent",
}
TARGETS = {name: f"paramsys.{RESULTS.get(name, name)}" for name in [*ps.__all__, *RESULTS]}
FOREIGN_BASES = "object, int, tuple, Mapping, Collection, BaseException"
STYLE = Config(napoleon_use_ivar=True)


def pages() -> Iterator[tuple[str, str]]:
    """Each page's path and text. The folders keep `Jacobian` from `jacobian` where file names have no case."""
    for name, target in TARGETS.items():
        module, _, own_name = target.rpartition(".")
        head = f"{name}\n{'=' * len(name)}\n\n.. currentmodule:: {module}\n\n"
        if name in ps.__all__ and inspect.isfunction(getattr(ps, name)):
            yield f"functions/{name}", f"{head}.. autofunction:: {own_name}\n"
            continue
        folder = "results" if name in RESULTS else "errors" if name.endswith("Error") else "classes"
        is_constructed = name in ps.__all__ and "Parameters\n" in getattr(ps, name).__doc__
        signature = "" if is_constructed else "()"
        fields = "   :undoc-members:\n" * (name in RESULTS and "Attributes\n" not in locate(target).__doc__)
        options = f"   :members:\n{fields}   :inherited-members: {FOREIGN_BASES}\n"
        yield f"{folder}/{name}", f"{head}.. autoclass:: {own_name}{signature}\n{options}"
    aliases = re.findall(r"^(\w+): TypeAlias", (Path(ps.__file__).parent / "graph" / "types.py").read_text(), re.M)
    entries = "".join(f".. autodata:: {alias}\n   :no-value:\n" for alias in aliases)
    yield "types/arguments", f"Types of arguments\n{'=' * 18}\n\n.. currentmodule:: paramsys.graph.types\n\n{entries}"


def write_pages(app: Sphinx) -> None:
    folder = Path(app.srcdir) / "reference"
    wanted = {folder / f"{name}.rst": text for name, text in pages()}
    for stale in set(folder.glob("*/*.rst")) - set(wanted):
        stale.unlink()
    for path, text in wanted.items():
        if not path.exists() or path.read_text() != text:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text)


def read_docstring(app: Sphinx, what: str, name: str, value: Any, options: Any, lines: list[str]) -> None:
    """NumPy's style, in which |D| is no substitution, and a colon in a property's first line gives no type."""
    in_example = False
    for i, line in enumerate(lines):
        in_example = line.lstrip().startswith(">>>") or (in_example and bool(line))
        if not in_example:
            lines[i] = re.sub(r"(`+[^`]*`+)|[|*]", lambda found: found[1] or "\\" + found[0], line)
            lines[i] = re.sub(r"(`\w+`)s\b", r"\1\\ s", lines[i])  # A plural must be set off from its name.
            lines[i] = re.sub(r"^(?=[A-Z]\. )", r"\\", lines[i])  # An author's initial starts no list.
    lines[:] = NumpyDocstring(lines, STYLE).lines()


def link_names(app: Sphinx, page: nodes.document) -> None:
    """Outside the index of names, a plain word such as `rank` may be a column, so it gets no link."""
    here = app.env.docname
    for code in list(page.findall(nodes.literal)):
        name = code.astext().removeprefix("ps.").partition("(")[0]
        is_clear = here == "api" or not (name.isalpha() and name.islower())
        is_free = not isinstance(code.parent, nodes.title | nodes.reference | addnodes.pending_xref)
        if name in TARGETS and is_clear and is_free:
            link = addnodes.pending_xref(refdomain="py", reftype="obj", reftarget=TARGETS[name], refwarn=True)
            code.replace_self(link)
            link += code
    for link in page.findall(addnodes.pending_xref):
        link.attributes.pop("refspecific", None)  # Or Sphinx would guess at any member with that name.
        name = link["reftarget"]
        if link.get("refdomain") == "py" and name[:1].isupper():
            link["reftarget"] = f"paramsys.graph.types.{name}" if name.endswith("Like") else TARGETS.get(name, name)


def setup(app: Sphinx) -> None:
    app.connect("builder-inited", write_pages)
    app.connect("autodoc-process-docstring", read_docstring)
    app.connect("doctree-read", link_names)
