"""`site blade`: the design wind speed and control strategy of a small fixed-pitch turbine."""

import numpy as np

import windtuner_cases
from tuner.climate.lifetime import weibull_scale
from tuner.climate.site import mean_speed
from tuner.display.study import Study
from tuner.results.site_summaries import BladeOption, BladeSummary, OptionAtMeanSpeed, OptionAtSite, Rotor
from tuner.site.blocks import BladeProblem
from tuner.site.case import CaseLike, load
from tuner.site.fixed_pitch import FixedPitchRotor, Polar, annual_energy, read_polar
from tuner.table import Row, Table, joined, table_of, taken
from windtuner_sim.common.output import one_command
from windtuner_sim.common.schema import Overrides
from windtuner_sim.files.text import resolve


def _labelled(labels: Row, table: Table) -> Table:
    count = len(next(iter(table.values())))
    return {name: np.full(count, value) for name, value in labels.items()} | table


def _cautions(
    problem: BladeProblem, polar: Polar, options: list[OptionAtSite], best: OptionAtSite
) -> list[str]:
    first, last = options[0]["design_wind_speed"], options[-1]["design_wind_speed"]
    cautions = []
    if first < last and best["design_wind_speed"] in (first, last):
        cautions.append("The best design wind speed is at the end of those tried.")
    if any(np.isnan(option["rated_wind_speed"]) for option in options):
        cautions.append("Designs without a rated wind speed never reach their rating.")
    if polar.extended:
        cautions.append("The polar is extended beyond its last angle by Viterna's method.")
    if problem.peak_cp:
        cautions.append(
            f"Power, torque and AEP use Cp curves scaled to {problem.peak_cp} at the design point."
        )
    if problem.hold_rated_power:
        cautions.append("Rated power is assumed in all winds above the first that reaches it.")
    return cautions


@one_command()
def blade(case: CaseLike, overrides: Overrides = None) -> Study[BladeSummary]:
    """Return the blade, curves and AEP of each design wind speed and strategy, and the best."""
    loaded = load(case, overrides)
    problem: BladeProblem = loaded.block("blade")
    site = loaded.site("blade", hub_height=problem.hub_height)
    if site.height is not None and problem.hub_height is None:
        raise loaded.error(f"add blade.hub_height, since the site's wind is given at {site.height:g} m.")
    scale, shape = map(float, site.weibull(problem.hub_height))
    bundled = windtuner_cases.FOLDER / "site" / "du21.csv"
    polar = read_polar(
        bundled if problem.airfoil == "du21" else resolve(loaded.folder_of("blade.airfoil"), problem.airfoil)
    )
    strategies = {
        "constant-speed": problem.rotor_speed,
        "over-speed": problem.rotor_speed * (1 + problem.over_speed),
    }
    means = [mean for mean, _ in problem.mean_speeds.pieces()]
    rotors: list[Rotor] = []
    options: list[OptionAtSite] = []
    energies: list[OptionAtMeanSpeed] = []
    pieces: dict[str, list[Table]] = {"blade": [], "cp": [], "curves": []}
    for design_speed, _ in problem.design_wind_speed.pieces():
        rotor, label = FixedPitchRotor(problem, polar, design_speed), {"design_wind_speed": design_speed}
        radii = np.linspace(problem.root_radius, problem.radius, 31)
        chord, twist = rotor.shape(radii)
        pieces["blade"].append(
            _labelled(label, {"radius_m": radii, "chord_m": chord, "twist_deg": np.degrees(twist)})
        )
        pieces["cp"].append(
            _labelled(label, {"tip_speed_ratio": rotor.ratios, "cp": rotor.cp, "ct": rotor.ct})
        )
        rotors.append(
            {
                "design_wind_speed": design_speed,
                "tip_speed_ratio": rotor.ratio,
                "cp": rotor.design_cp,
                "design_angle_deg": float(np.degrees(rotor.angle)),
                "mean_chord_m": float(rotor.shape(rotor.radii)[0].mean()),
                "root_twist_deg": float(np.degrees(twist[0])),
            }
        )
        for strategy, top_speed in strategies.items():
            curves = rotor.curves(top_speed)
            key = BladeOption(design_wind_speed=design_speed, strategy=strategy)
            rated = curves["wind_speed"][curves["power_kw"] >= problem.rated_power / 1e3]
            pieces["curves"].append(_labelled(key, taken(curves, slice(None, None, 10))))
            options.append(
                {
                    **key,
                    "aep_kwh": annual_energy(problem, curves, scale, shape),
                    "rated_wind_speed": float(rated[0]) if len(rated) else np.nan,
                    "max_power_kw": float(curves["power_kw"].max()),
                    "max_torque_nm": float(curves["torque_nm"].max()),
                    "max_thrust_n": float(curves["thrust_n"].max()),
                }
            )
            energies += [
                {
                    **key,
                    "mean_speed": mean,
                    "aep_kwh": annual_energy(problem, curves, weibull_scale(mean, shape), shape),
                }
                for mean in means
            ]
    best = max(options, key=lambda row: row["aep_kwh"])
    notes = [
        f"Best for this site (mean {mean_speed(scale, shape):.3g} m/s at the hub): a design wind speed of "
        f"{best['design_wind_speed']:g} m/s with {best['strategy']} control, "
        f"{best['aep_kwh']:,.0f} kWh a year.",
        *_cautions(problem, polar, options, best),
    ]
    summary: BladeSummary = {
        "verdict": notes[0],
        "best": best,
        "rotors": rotors,
        "options": options,
        "aep": energies,
        "notes": notes,
    }
    tables = {name: joined(each) for name, each in pieces.items()}
    tables |= {"options": table_of(options), "aep": table_of(energies)}
    return Study(summary, tables, "blade")
