"""Formulas become MathML as the site is built, so a reader needs no script and no other host."""

import re

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.writers.html5 import HTML5Translator

LOCUS = re.compile(r"(W\^\w_(?:\d+|[a-z]))\b")


def write_formula(translator: HTML5Translator, node: nodes.Element) -> None:
    markup = convert(node.astext(), display="block" if isinstance(node, nodes.math_block) else "inline")
    # The converter passes on a command that it does not know.
    if "\\" in markup:
        logging.getLogger(__name__).warning("unknown command in the formula %s", node.astext(), location=node)
    translator.body.append(markup)
    raise nodes.SkipNode


def typeset_loci(app: Sphinx, page: nodes.document, name: str) -> None:
    """Pages and docstrings write W^r_d as plain text, which a terminal can show too."""
    for text in list(page.findall(nodes.Text)):
        parts = LOCUS.split(text.astext())
        if len(parts) > 1 and isinstance(text.parent, nodes.paragraph | nodes.reference | nodes.emphasis):
            parts[::2] = map(nodes.Text, parts[::2])
            parts[1::2] = (nodes.math(text=re.sub(r"_(\w+)", r"_{\1}", locus)) for locus in parts[1::2])
            text.parent.replace(text, parts)


def setup(app: Sphinx) -> None:
    app.add_html_math_renderer("mathml", (write_formula, None), (write_formula, None))
    app.connect("doctree-resolved", typeset_loci)
