"""Reads the tables of a site's turbulence and seas that a case names, and checks them against the case."""

from pathlib import Path

import numpy as np

from tuner.case.blocks import listed
from tuner.case.case import Case, SiteTables, with_site_tables
from tuner.case.foundation_keys import check_heading
from tuner.case.intensity import intensity_curve, is_file_name
from tuner.case.written import Written
from tuner.climate.lifetime import bin_probabilities
from tuner.climate.scatter import Scatter, read_scatter
from tuner.climate.site import Site
from windtuner_sim.common.errors import InputError, warn
from windtuner_sim.common.units import to_si

_HELD_QUIETLY = 1.0  # [m/s] beyond a table's ends
_OTHER_WIND = 0.15  # the share of the time by which two distributions of the wind clearly differ


def _warn_if_held(case: Case, what: str, known: tuple[float, ...]) -> None:
    low, high = min(known), max(known)
    speeds = () if case.wind.files else case.wind.speeds or ()
    if beyond := [
        f"{speed:g}" for speed in speeds if not low - _HELD_QUIETLY <= speed <= high + _HELD_QUIETLY
    ]:
        warn(
            f"{case.source}: {what} reaches from {low:g} to {high:g} m/s, so its nearer end is also used at "
            f"{', '.join(beyond)} m/s."
        )


def _warn_of_other_wind(case: Case, scatter: Scatter) -> None:
    """A table whose wind speeds are not equally likely has a wind climate of its own, which is not used."""
    speeds, turbine = np.unique(scatter.speeds), case.model.turbine
    own = np.bincount(np.searchsorted(speeds, scatter.speeds), scatter.probabilities)
    site = bin_probabilities(speeds, *case.site.weibull(turbine.hub_height), 0, np.inf)
    if np.ptp(own) < 0.05 * own.max() or not site.any():
        return
    if abs(np.cumsum(own - site / site.sum())).max() > _OTHER_WIND:
        warn(
            f"{case.source}: the wind of sea.scatter has a mean of {own @ speeds:.1f} m/s, and that of site "
            f"{site @ speeds / site.sum():.1f} m/s over the same speeds. site weighs the wind speeds, and "
            "the table only the seas at each. Set site.mean_speed if the table is right."
        )


def _scatter(case: Case) -> Scatter | None:
    if not (case.model.offshore and case.sea and case.sea.scatter):
        return None
    if not (path := Path(case.sea.scatter)).exists():
        raise InputError(f"sea.scatter: there is no {path}. Check the path.")
    scatter = read_scatter(path)
    check_heading(
        f"sea.scatter ({path.name}) has a heading of", scatter.headings, case.model.turbine, case.source
    )
    _warn_if_held(case, "sea.scatter", scatter.speeds)
    _warn_of_other_wind(case, scatter)
    return scatter


def with_site_conditions(case: Case, written: Written, site: Site) -> Case:
    """Return the resolved case with its tables read. `site` is the block as written, with any file.

    Intensities that are in no file of their own become pairs, which hold without the record that they came
    from, and for any other wind speeds.
    """
    wind, given = case.wind, dict(written.values()).get("wind.speeds")
    in_order = [to_si(speed, "m/s") for speed in listed(given if given is not None else wind.speeds)]
    curve = intensity_curve(wind.intensity, in_order, site, case.site, case.model.turbine.hub_height)
    if curve:
        _warn_if_held(case, "wind.intensity", curve.speeds)
    if curve and not is_file_name(wind.intensity):
        wind = wind.model_copy(update={"intensity": tuple(zip(curve.speeds, curve.intensities, strict=True))})
    return with_site_tables(case.model_copy(update={"wind": wind}), SiteTables(curve, _scatter(case)))
