"""Size a turbine for a site, a grid and a budget. Each function takes a site case and returns a `Study`."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tuner.climate.site import Site as Site
    from tuner.display.study import Study as Study
    from tuner.site.blade_study import blade as blade
    from tuner.site.budget_study import budget as budget
    from tuner.site.case import init as init
    from tuner.site.design_study import design as design
    from tuner.site.grid_study import grid as grid
    from tuner.site.reproduction import reproduce as reproduce
    from tuner.site.wind_study import wind as wind

# Names load on first use, so that one study does not wait for the imports of the others.
_HOMES = {
    "Site": "tuner.climate.site",
    "Study": "tuner.display.study",
    "blade": "tuner.site.blade_study",
    "budget": "tuner.site.budget_study",
    "design": "tuner.site.design_study",
    "grid": "tuner.site.grid_study",
    "init": "tuner.site.case",
    "reproduce": "tuner.site.reproduction",
    "wind": "tuner.site.wind_study",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'tuner.site' has no attribute '{name}'")
    return getattr(importlib.import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
