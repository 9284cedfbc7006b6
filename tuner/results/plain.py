"""Results as the plain values that JSON and CSV files hold."""

import json
import math
from collections.abc import Mapping
from typing import Any


def plain(value: Any) -> Any:
    """Return nested values as dicts, lists and Python's own numbers. A number that is not finite is None."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def strict_json(summary: Mapping[str, Any]) -> str:
    """Return indented JSON, in which a number that is not finite is null."""
    return json.dumps(plain(summary), indent=2, default=str)
