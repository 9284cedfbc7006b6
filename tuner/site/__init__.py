"""Size a turbine for a site, a grid and a budget. Each function takes a site case and returns a `Study`."""

from typing import TYPE_CHECKING

from tuner.lazy import lazily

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

__getattr__, __dir__, __all__ = lazily(__name__, __file__)
