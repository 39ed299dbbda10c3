"""The manual as a site: `sphinx-build -W docs build/site`. What the pages need beyond settings is in `_site/`."""

import sys
from pathlib import Path

DOCS = Path(__file__).resolve().parent
sys.path[:0] = [str(DOCS / "_site"), str(DOCS.parent)]

import paramsys  # noqa: E402

project = "paramsys"
release = paramsys.__version__
extensions = ["myst_nb", "sphinx.ext.autodoc", "reference_pages", "navigation", "mathml"]

myst_enable_extensions = ["dollarmath", "html_image"]
myst_heading_anchors = 4
nb_execution_mode = "off"
smartquotes_action = "D"  # Dashes alone, since a prime is no quote.

default_role = "py:obj"
add_module_names = False
autodoc_member_order = "bysource"
autodoc_typehints = "none"
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"paramsys {release}"
html_math_renderer = "mathml"
html_copy_source = False
html_show_copyright = False
html_static_path = ["_site/site.css"]
html_css_files = ["site.css"]
