"""`site wind`: the distribution that a site block gives, and the state of its measurements."""

from tuner.climate.site import Site, idle_keys, mean_speed, nearest_to
from tuner.climate.summaries import WindAtHeight
from tuner.display.study import Study
from tuner.results.site_summaries import WindSummary
from tuner.site.case import CaseLike, load
from tuner.table import table_of
from windtuner_sim.common.output import one_command
from windtuner_sim.common.schema import Overrides

_HEIGHTS = (10.0, 20.0, 30.0, 50.0, 80.0, 100.0, 120.0, 150.0)


@one_command()
def wind(case: CaseLike, overrides: Overrides = None) -> Study[WindSummary]:
    """Return the site's Weibull distribution by height, and a measured file's sensors and gaps.

    `case` may also be a tuning case, or that file.
    """
    loaded = load(case, overrides)
    site: Site = loaded.block("site")
    measured = loaded.measured
    site = measured.site if measured else site
    remarks = measured.notes + measured.cautions if measured else idle_keys(site, site.height)
    names = tuple(f"{sensor['column']} " for sensor in measured.columns) if measured else ()
    notes = [text if text.startswith(names) else text[0].upper() + text[1:] for text in remarks]
    profile: list[WindAtHeight] = []
    for height in sorted({site.height, *_HEIGHTS}) if site.height else [None]:
        scale, shape = map(
            float, (nearest_to(measured, height) if measured and height else site).weibull(height)
        )
        profile.append(
            {
                "height_m": height,
                "mean_speed": float(mean_speed(scale, shape)),
                "scale": scale,
                "shape": shape,
            }
        )
    own = next(row for row in profile if row["height_m"] == site.height)
    verdict = (
        f"At {f'{site.height:g} m' if site.height else 'the hub'} the mean wind speed is "
        f"{own['mean_speed']:.2f} m/s, with a Weibull scale of {own['scale']:.2f} m/s and a shape of "
        f"{own['shape']:.2f}."
    )
    summary: WindSummary = {
        "verdict": verdict,
        "site": site.model_dump(exclude_none=True),
        "profile": profile,
        "notes": notes,
    }
    tables = {"profile": table_of(profile)}
    if measured:
        notes += [] if site.shear is None else [f"The shear exponent is {site.shear:.4g}."]
        if air := measured.air:
            summary["air_density"] = density = air.density_at(site.height)
            notes.append(f"The air's mean density is {density:.3f} kg/m³, from {air.source}.")
        summary |= {"record": measured.record, "columns": measured.columns, "gaps": measured.gaps}
        tables |= {"columns": table_of(measured.columns), "gaps": table_of(measured.gaps)}
    return Study(summary, tables, "wind", {"readings": measured.speeds if measured else None})
