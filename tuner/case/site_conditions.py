"""Takes a site's wind, air and seas from the files that a case names, and checks them against the case."""

from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from tuner.case.blocks import listed
from tuner.case.case import Case, SiteTables, baseline_model, with_site_tables
from tuner.case.foundation_keys import check_heading
from tuner.case.intensity import OF_THE_SITE, intensity_curve, is_file_name
from tuner.case.written import CHANGES, Written
from tuner.climate.lifetime import bin_probabilities
from tuner.climate.scatter import Scatter, read_scatter
from tuner.climate.site import NOTICEABLE_DENSITY, Site, fitted
from windtuner_sim.common.errors import InputError, warn
from windtuner_sim.common.schema import flattened, overridden
from windtuner_sim.common.units import to_si
from windtuner_sim.files.turbine_file import read_turbine

if TYPE_CHECKING:
    from tuner.climate.measured.fit import Measured

SiteRecord: TypeAlias = "Measured[Site] | None"  # what site.file holds

_HELD_QUIETLY = 1.0  # [m/s] beyond a table's ends
_OTHER_WIND = 0.15  # the share of the time by which two distributions of the wind clearly differ
_OTHER_SHEAR = 0.03  # of the exponent, which moves the blades' DEL by about 1 %
_DENSITY = "aerodynamics.air_density"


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


def _warn_of_mild_storms(case: Case, scatter: Scatter | None) -> None:
    """The default severe sea only matters where it is run."""
    if not (case.model.offshore and (sea := case.sea)):
        return
    if "severe_height" in sea.derived_columns() and "1.6" not in case.load_cases.dlc:
        return
    for speed in sea.speeds:
        normal = scatter.expected(speed).height if scatter else sea.at("significant_height", speed)
        if (severe := sea.at("severe_height", speed)) < normal:
            warn(
                f"{case.source}: at {speed:g} m/s sea.severe_height is {severe:g} m, below the normal sea's "
                f"{normal:.3g} m, so DLC 1.6 would meet the milder waves. Check that the two are not swapped."
            )
            return


def _shear(case: Case, record: SiteRecord) -> float:
    own, given = case.site.shear, case.wind.shear
    if isinstance(given, str):
        if own is None:
            raise InputError(
                "wind.shear is 'site', but the site has no shear. Give a site.file with several heights, or "
                "site.shear, or the exponent itself."
            )
        return round(own, 4)
    if record and own is not None and abs(own - given) > _OTHER_SHEAR:
        warn(
            f"{case.source}: the site's shear exponent is {own:.2f}, but the runs use {given:g}, which "
            "changes the blades' loads. Set wind.shear to 'site' to take the site's."
        )
    return given


def _warn_of_other_air(case: Case, record: SiteRecord) -> None:
    if not (record and record.air):
        return
    turbine = case.model.turbine
    own, used = record.air.density_at(turbine.hub_height), turbine.aerodynamics.air_density
    if abs(used / own - 1) > NOTICEABLE_DENSITY:
        warn(
            f"{case.source}: the site's air density at the hub is {own:.3f} kg/m³, from {record.air.source}, "
            f"but the runs use {used:g}. Set turbine_changes.{_DENSITY} to 'site' to take the site's."
        )


def with_site_air(case: Case, record: SiteRecord, source: str) -> Case:
    """Return the declared case with a number for an air density that is to be the site's."""
    for block in CHANGES:
        changes = dict(flattened(given := getattr(case, block) or {}))
        if changes.pop(_DENSITY, None) != OF_THE_SITE:
            continue
        if not (record and record.air):
            raise InputError(
                f"{source}: {block}.{_DENSITY} is 'site', but there is no site.file with the air's "
                "temperature and pressure, or its density. Name such a record, or give the density itself."
            )
        density = round(record.air.density_at(read_turbine(case.turbine, changes, source).hub_height), 4)
        case = case.model_copy(update={block: overridden(given, {_DENSITY: density})})
    return case


def with_site_conditions(case: Case, written: Written, record: SiteRecord) -> Case:
    """Return the resolved case with its site fitted, and its tables read.

    Intensities that are in no file of their own become pairs, which hold without the record that they came
    from, and for any other wind speeds.
    """
    site, hub_height = case.site, baseline_model(case).turbine.hub_height
    case = case.model_copy(update={"site": fitted(site, record, hub_height)})
    wind = case.wind.model_copy(update={"shear": _shear(case, record)})
    given = dict(written.values()).get("wind.speeds")
    _warn_of_other_air(case, record)
    in_order = [to_si(speed, "m/s") for speed in listed(given if given is not None else wind.speeds)]
    curve = intensity_curve(wind.intensity, in_order, site, record, hub_height)
    if curve:
        _warn_if_held(case, "wind.intensity", curve.speeds)
    if curve and not is_file_name(wind.intensity):
        wind = wind.model_copy(update={"intensity": tuple(zip(curve.speeds, curve.intensities, strict=True))})
    scatter = _scatter(case)
    _warn_of_mild_storms(case, scatter)
    return with_site_tables(case.model_copy(update={"wind": wind}), SiteTables(curve, scatter))
