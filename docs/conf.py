"""The manual as a site with a search box: `make docs`, or `sphinx-build -W docs docs/_build`."""

import tomllib
from pathlib import Path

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
