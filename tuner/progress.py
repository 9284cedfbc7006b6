"""How long work reports its progress."""

from collections.abc import Callable

Progress = Callable[[str, int, int], None]  # called with (stage, done, total)


def silent(stage: str, done: int, total: int) -> None:
    """Report nothing."""
