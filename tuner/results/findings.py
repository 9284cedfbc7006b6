"""What the results of tunings and of site studies have in common."""

from collections.abc import Iterator, Mapping
from typing import Any

from tuner.table import Table
from windtuner_sim.common.errors import InputError, suggest


class Findings(Mapping[str, Any]):
    """A mapping of its summary's keys, with tables."""

    summary: Any
    tables: dict[str, Table]

    def __getitem__(self, key: str) -> Any:
        return self.summary[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self.summary)

    def __len__(self) -> int:
        return len(self.summary)

    def __bool__(self) -> bool:
        return True  # also while the summary is still empty

    def _table(self, name: str | None) -> Table:
        if name not in self.tables:
            raise InputError(f"there is no table '{name or ''}'. {suggest(name or '', self.tables)}")
        return self.tables[name]
