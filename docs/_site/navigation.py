"""The sidebar follows the tables of index.md, so the pages hold no markup that only Sphinx reads."""

import re

from sphinx.application import Sphinx


def toctree(entries: list[str], option: str) -> str:
    return "\n".join(["", "```{toctree}", ":hidden:", option, "", *entries, "```", ""])


def add_contents(app: Sphinx, name: str, source: list[str]) -> None:
    if name == "api":
        source[0] += toctree(["reference/*/*"], ":glob:")
    if name == "index":
        for section in source[0].split("\n## ")[1:]:
            rows = re.findall(r"^\| \[(.*?)\]\(([\w-]+)\.\w+\)", section, re.M)
            if rows:
                caption = section.partition("\n")[0]
                source[0] += toctree([f"{title} <{page}>" for title, page in rows], f":caption: {caption}")


def setup(app: Sphinx) -> None:
    app.connect("source-read", add_contents)
