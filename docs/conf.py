"""The manual as a site with a search box: `make docs`, or `sphinx-build -W docs docs/_build`."""

import re
import tomllib
from pathlib import Path

from docutils import nodes

_PACKAGE = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))["project"]

project = _PACKAGE["name"]
release = _PACKAGE["version"]

extensions = ["myst_parser"]
exclude_patterns = ["_build"]
myst_heading_anchors = 4  # sections get GitHub's anchors, and a link to one that is missing is a warning
smartquotes = False  # it would turn the two hyphens of an option into a dash

html_theme = "furo"
html_title = f"{project} {release}"
html_show_copyright = False
html_extra_path = ["case.schema.json"]
html_static_path = ["_static"]
html_css_files = ["width.css"]


def _bind_per_cent(app, tree):
    """Keep a number and its per cent sign on one line, as narrow columns would not."""
    for text in list(tree.findall(nodes.Text)):
        if not isinstance(text.parent, nodes.literal | nodes.literal_block):
            text.parent.replace(text, nodes.Text(re.sub(r"(?<=\d) %", "\N{NO-BREAK SPACE}%", text)))


def setup(app):
    app.connect("doctree-read", _bind_per_cent)
