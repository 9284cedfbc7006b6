"""The summary of each site study: what `--json` prints.

Numbers are SI unless a key says otherwise, and costs are in the cost model's currency. JSON has null for a
number that is not finite.
"""

from typing import Any, Literal, NotRequired, TypedDict

from tuner.climate.summaries import Coverage, Gap, Sensor, WindAtHeight

SiteKeys = dict[str, Any]  # those of the user's site block, with any file replaced by its fit


class StudySummary(TypedDict):
    """What every study's summary has."""

    verdict: str  # the answer, in a sentence or two
    notes: list[str]  # the outcome and any cautions, in words


class CostModel(TypedDict):
    """The cost model that a study used."""

    name: str
    currency: str
    label: str  # for every output that shows a cost
    coefficients: dict[str, float]


class WindSummary(StudySummary):
    """What `site wind` found. The optional keys describe a file of measurements."""

    site: SiteKeys
    profile: list[WindAtHeight]
    record: NotRequired[Coverage]
    columns: NotRequired[list[Sensor]]  # from the top down
    gaps: NotRequired[list[Gap]]
    air_density: NotRequired[float]  # at the site's height, where the file has what gives it [kg/m³]


class SearchFacts(TypedDict):
    """How a domain of designs was searched, and what that proves."""

    method: Literal["grid", "intervals"]
    # Of a grid:
    points: NotRequired[int]  # designs tried
    feasible: NotRequired[int]
    excluded_by: NotRequired[dict[str, int]]  # how many designs break each limit
    # Of continuous ranges:
    best_index: NotRequired[list[float]]  # the best quality index is proved to lie between these two
    converged: NotRequired[bool]  # they are within `design.tolerance`
    boxes: NotRequired[int]  # which enclose every feasible design
    proved_share: NotRequired[float]  # of the domain, proved feasible
    undecided_share: NotRequired[float]
    hull: NotRequired[dict[str, list[float]]]  # each variable's least and greatest value in the boxes


class SizedDesign(TypedDict):
    """A row of a table of designs."""

    design: NotRequired[str]  # the name of a scenario, or "standard"
    diameter_m: float
    rating_kw: float
    design_wind_speed: float  # [m/s]
    hub_height_m: float
    rotor_speed_rpm: float
    blades: int
    control: str
    aep_gwh: float
    cost: float
    quality_index: float  # GWh a year per million of cost
    capacity_factor: float
    clearance: float  # of the blade tip above the ground [m]
    tip_height: float  # [m]
    tip_speed: float  # [m/s]
    tip_speed_ratio: float  # at the design wind speed, as are the next two
    power_coefficient: float
    efficiency: float  # of rotor, gearbox and generator together
    specific_power: float  # the rating over the swept area [W/m²]
    rating_ratio: float  # the rating over the power at the design wind speed
    rated_wind_speed: float  # [m/s]
    reactive_power_kvar: NotRequired[float]  # this and the next two need a grid; see `RatingCheck`
    voltage_change: NotRequired[float]
    flicker_ratio: NotRequired[float]
    never_rated: bool  # it would reach its rating only above cut-out
    outside_energy_model: bool
    outside_cost_model: bool
    relevance: NotRequired[float]  # the quality index over the standard turbine's, if there is one


class WindAtHub(TypedDict):
    """The site as a turbine of one height meets it."""

    site: SiteKeys
    intensity: list[list[float]] | None  # pairs of a wind speed [m/s] and a turbulence intensity, if measured
    air_density: float | None  # likewise [kg/m³]


class DesignSummary(StudySummary, SearchFacts):
    """What `site design` found."""

    cost_model: CostModel
    site: SiteKeys
    at_hub: WindAtHub  # of the best design
    flagged: dict[str, int]  # how many of the feasible designs have each flag
    best: SizedDesign  # by quality index
    standard: SizedDesign | None
    scenarios: list[SizedDesign]  # the best of each redesign of the standard turbine
    cost_breakdown: dict[str, dict[str, float]]  # by design and component
    pareto: list[SizedDesign]  # the energy-cost front, by rising cost


class Capacity(TypedDict):
    """The largest turbine of one kind that a grid takes."""

    turbine: str  # "constant-speed" or "variable-speed"
    x_over_r: float
    largest_rating_kw: float
    least_short_circuit_ratio: float  # the short-circuit power over that rating
    governing_limit: str  # "slow", "flicker" or "stability"
    slow_limit_kw: float  # the rating up to which this limit holds; infinite if stability is lost first
    flicker_limit_kw: float  # likewise
    stability_limit_kw: float


class RatingCheck(TypedDict):
    """What a turbine at its rating does to the grid. The effects are NaN where stability is lost."""

    turbine: str
    rating_kw: float
    reactive_power_kvar: float  # absorbed
    voltage_kv: float
    voltage_change: float  # as a fraction of the nominal voltage
    flicker_ratio: float  # the voltage's swing over what is allowed
    broken_limits: str  # in words; empty if there are none


class GridSummary(StudySummary):
    """What `site grid` found."""

    constant_speed: Capacity
    variable_speed: Capacity
    crossover_x_over_r: float  # above it the slow limit favours variable speed; NaN if there is none
    allowed_swing: float  # the flicker limit, as a fraction of the voltage
    rating_check: list[RatingCheck]  # of `grid.rating`, for each kind of turbine
    against_x_over_r: list[Capacity]


class Rotor(TypedDict):
    """A fixed-pitch rotor at its design point."""

    design_wind_speed: float  # [m/s]
    tip_speed_ratio: float
    cp: float
    design_angle_deg: float  # of attack
    mean_chord_m: float
    root_twist_deg: float


class BladeOption(TypedDict):
    """A rotor and a control strategy."""

    design_wind_speed: float  # [m/s]
    strategy: str  # "constant-speed" or "over-speed"


class OptionAtSite(BladeOption):
    """An option's energy at the site, and its peaks."""

    aep_kwh: float
    rated_wind_speed: float  # [m/s]; NaN if it never reaches its rating
    max_power_kw: float
    max_torque_nm: float
    max_thrust_n: float


class OptionAtMeanSpeed(BladeOption):
    """An option's energy at another mean wind speed."""

    mean_speed: float  # at the hub [m/s]
    aep_kwh: float


class BladeSummary(StudySummary):
    """What `site blade` found."""

    best: OptionAtSite  # by AEP
    rotors: list[Rotor]
    options: list[OptionAtSite]
    aep: list[OptionAtMeanSpeed]


class BestSize(TypedDict):
    """The best diameter and hub height that a budget buys."""

    budget: float
    diameter_m: float
    hub_height_m: float
    wind_power_kw: float  # in the wind through the rotor, at the hub's mean wind speed
    aep_gwh: float
    cost: float
    active_limits: str  # their names, joined by commas
    outside_cost_model: bool


class BudgetSummary(StudySummary):
    """What `site budget` found."""

    objective: str  # "power" or "aep"
    cost_model: CostModel
    best: BestSize
    cost_breakdown: dict[str, float]  # by component
    against_budget: list[BestSize]


# Whether a constant of ours was fitted to a published value, an input was inferred from it, or neither.
Evidence = Literal["fitted", "inferred", "independent"]

PublishedValue = TypedDict(
    "PublishedValue",
    {
        "paper": NotRequired[str],  # the study that repeats it; left out where the values are shown by paper
        "quantity": str,  # with its unit
        "published": float,
        "ours": float,
        "difference_%": float,
        "tolerance_%": float,
        "verdict": str,  # "agrees" or "differs"
        "evidence": Evidence,
        "basis": str,  # what our value rests on
    },
)


class PapersSummary(StudySummary):
    """What `reproduce site` found."""

    comparisons: list[PublishedValue]
