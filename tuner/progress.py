"""How long work reports its progress."""

from collections.abc import Callable

Progress = Callable[[str, int, int], None]  # called with (stage, done, total)


def silent(stage: str, done: int, total: int) -> None:
    """Report nothing."""


def counting(progress: Progress, stage: str, total: int) -> Callable[[int], None]:
    """Begin a stage, and return the function that is told how many more of its parts are done."""
    done = 0

    def advanced(count: int) -> None:
        nonlocal done
        done += count
        progress(stage, done, total)

    advanced(0)
    return advanced
