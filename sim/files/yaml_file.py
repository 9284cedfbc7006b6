"""YAML in and out."""

import io
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML

from sim.files.text import read_text


def parse_yaml(text: str, source: object) -> Any:
    """Return the plain data that `text` spells; `source` names it in errors."""
    return YAML(typ="safe").load(text)


def read_yaml(path: Path) -> dict[str, Any]:
    """Return the block of keys that the file holds."""
    return dict(parse_yaml(read_text(path), path))


def yaml_text(data: Mapping[str, Any]) -> str:
    """Return plain data as YAML, in the order given, with lists of numbers inline."""
    yaml = YAML(typ="safe", pure=True)
    yaml.default_flow_style = None
    yaml.representer.sort_base_mapping_type_on_output = False
    stream = io.StringIO()
    yaml.dump(dict(data), stream)
    return stream.getvalue()
