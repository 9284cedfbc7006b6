"""What Tibaldi et al. (2012) claim, and the rule by which each claim is assessed against our runs."""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from tuner.case.blocks import Weights
from tuner.case.case import Case
from tuner.display.text.quantities import change, change_with_interval, counted, quantity
from tuner.optimise.findings import ValidationSummary
from tuner.results.summaries import Claim, SweepRow, TuningSummary
from tuner.results.verdicts import AGREES, DIFFERS, NOT_ASSESSED, UNSTABLE, within
from windtuner_controllers.placement import placed_poles
from windtuner_sim.linear.naming import named_modes
from windtuner_sim.linear.plant import airless_plant
from windtuner_sim.turbine.steady import operating_points

RISES, FALLS, STAYS = 1, -1, 0

# We had the paper's text but not its plots, so these ranges are ours: factors of each reference setting.
SWEEPS = {
    "pitch_kp": (0.5, 0.65, 0.81, 1, 1.2, 1.4, 1.7, 2),
    "pitch_ki": (0.2, 0.35, 0.5, 0.75, 1, 1.25, 1.5, 2),
    "torque_kp": (0.1, 0.2, 0.35, 0.5, 0.75, 1, 1.2, 1.4),  # the drivetrain is unstable from 1.6
    "torque_ki": (0.01, 0.03, 0.1, 0.25, 0.5, 1, 1.5, 2),
    "eta": (0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.1),
    "filter_frequency": (0.35, 0.5, 0.7, 1, 1.4, 2, 2.5, 3),
}
_NEGLIGIBLE = 0.005  # what "not significantly affected" is taken to mean
_TINY = 1e-12
_ALLOWED = {RISES: (_TINY, math.inf), FALLS: (-math.inf, -_TINY), STAYS: (-_NEGLIGIBLE, _NEGLIGIBLE)}
_BAND = "", "_low", "_high"  # the endings of a sweep's column, and of those of its 95 % band
_TUNED = {"pitch_kp": RISES, "pitch_ki": FALLS, "torque_kp": FALLS, "torque_ki": FALLS}  # in the paper


class Trend(NamedTuple):
    """A claim that a metric moves one way when a setting is scaled."""

    words: str
    setting: str
    factor: float
    column: str  # of a sweep, relative to the reference
    direction: int
    baseline: float = 1  # the factor that it is compared with

    @property
    def section(self) -> str:
        """Return the paper's section. It takes the settings in the order of `SWEEPS`."""
        return f"4.{list(SWEEPS).index(self.setting) + 1}"


TRENDS = (
    Trend("a lower pitch_kp lowers the cost", "pitch_kp", 0.81, "cost", FALLS),
    Trend("a lower pitch_kp raises the peak speed", "pitch_kp", 0.81, "speed_max_ratio", RISES),
    Trend("a high pitch_kp raises the pitch cost", "pitch_kp", 1.7, "pitch_cost", RISES),
    Trend("a high pitch_kp raises the tower cost", "pitch_kp", 1.7, "tower_cost", RISES),
    Trend("a low pitch_kp raises the drivetrain cost", "pitch_kp", 0.5, "drivetrain_cost", RISES),
    Trend("pitch_ki hardly affects the cost", "pitch_ki", 0.5, "cost", STAYS),
    Trend("a low pitch_ki raises the peak speed", "pitch_ki", 0.5, "speed_max_ratio", RISES),
    Trend("a high pitch_ki raises the pitch cost", "pitch_ki", 1.5, "pitch_cost", RISES),
    Trend("a low pitch_ki lowers the blade cost", "pitch_ki", 0.5, "blade_cost", FALLS),
    Trend("a lower torque_kp lowers the cost", "torque_kp", 0.5, "cost", FALLS),
    Trend("torque_kp hardly affects the peak speed", "torque_kp", 0.5, "speed_max_ratio", STAYS),
    Trend("a lower torque_kp lowers the blade cost", "torque_kp", 0.5, "blade_cost", FALLS),
    Trend("a lower torque_kp lowers the tower cost", "torque_kp", 0.5, "tower_cost", FALLS),
    Trend("a lower torque_ki lowers the cost", "torque_ki", 0.25, "cost", FALLS),
    Trend("a lower torque_ki lowers the tower cost", "torque_ki", 0.25, "tower_cost", FALLS),
    Trend("it does so through the tower's ultimate load", "torque_ki", 0.25, "tower_max_ratio", FALLS),
    Trend("at a very low torque_ki the tower cost rises again", "torque_ki", 0.01, "tower_cost", RISES, 0.25),
    Trend("a low eta lowers the cost", "eta", 0.8, "cost", FALLS),
    Trend("a low eta lowers the tower cost", "eta", 0.8, "tower_cost", FALLS),
    Trend("a low eta lowers the blade cost", "eta", 0.8, "blade_cost", FALLS),
    Trend("a low eta lowers the tower's fatigue", "eta", 0.8, "tower_del_ratio", FALLS),
    Trend("a very low eta loses energy", "eta", 0.4, "aep_ratio", FALLS),
    Trend("a very low eta raises the cost again", "eta", 0.4, "cost", RISES, 0.8),
    Trend("a low filter frequency raises the cost", "filter_frequency", 0.35, "cost", RISES),
    Trend(
        "a high filter frequency raises the drivetrain cost", "filter_frequency", 3, "drivetrain_cost", RISES
    ),
    Trend("a high filter frequency raises the pitch cost", "filter_frequency", 3, "pitch_cost", RISES),
)

Sweeps = dict[tuple[str, float], SweepRow]  # by setting and factor


def _claim(section: str, words: str, measured: str, verdict: str | bool) -> Claim:
    outcome = verdict if isinstance(verdict, str) else AGREES if verdict else DIFFERS
    return {"section": section, "claim": words, "measured": measured, "verdict": outcome}


def _diverged(sweeps: Sweeps, places: Iterable[tuple[str, float]]) -> str:
    """Return in words those of the sweeps' points whose runs diverged; empty if there are none."""
    lost = [f"{name} × {factor:g}" for name, factor in places if sweeps[name, factor]["status"] == "unstable"]
    return f"runs diverge at {', '.join(lost)}" if lost else ""


def _whole(*settings: str) -> list[tuple[str, float]]:
    """Return every point of these settings' sweeps."""
    return [(setting, factor) for setting in settings for factor in SWEEPS[setting]]


def _least_cost(sweeps: Sweeps, *settings: str) -> float:
    """Return the least cost in these settings' sweeps. A point that diverges cannot be the best."""
    return min(sweeps[place]["cost"] or math.inf for place in _whole(*settings))


def assess_trend(trend: Trend, sweeps: Sweeps) -> Claim:
    """Assess a trend by its 95 % band. Against another point of the sweep, both points' bands count."""
    places = [(trend.setting, factor) for factor in (trend.factor, trend.baseline) if factor != 1]
    if lost := _diverged(sweeps, places):
        return _claim(trend.section, trend.words, lost, UNSTABLE)
    row = sweeps[places[0]]
    value, low, high = (row[trend.column + end] - 1 for end in _BAND)
    where = f"at × {trend.factor:g}"
    if trend.baseline != 1:
        base = sweeps[places[1]]
        spread = math.hypot(high - low, base[f"{trend.column}_high"] - base[f"{trend.column}_low"]) / 2
        value -= base[trend.column] - 1
        low, high, where = value - spread, value + spread, f"{where} against × {trend.baseline:g}"
    measured = f"{change_with_interval(1 + value, [1 + low, 1 + high])} {where}"
    return _claim(trend.section, trend.words, measured, within(low, high, *_ALLOWED[trend.direction]))


def model_claims(case: Case, reference: SweepRow) -> Iterator[Claim]:
    """Assess what the paper says of the turbine and its reference tuning."""
    model, settings = case.model, case.reference.parameters()
    poles = {
        "torque": placed_poles(settings["torque_kp"], settings["torque_ki"], model.inertia),
        "pitch": tuple(case.reference.number(f"pitch_{name}", model) for name in ("frequency", "damping")),
    }
    for loop, (frequency, damping) in poles.items():
        words = f"the {loop} gains place a pole at 0.05 Hz, damping 0.7"
        is_placed = np.allclose([frequency, damping], [0.05, 0.7], rtol=0.05)
        yield _claim("3", words, f"{frequency:.4f} Hz, {damping:.3f}", is_placed)
    parked = named_modes(airless_plant(model), controlled=False, turning=False)
    frequency = next((mode.frequency for mode in parked if mode.name == "drivetrain"), math.inf)
    words = "the free drivetrain is at about 1.65 Hz"
    yield _claim("3", words, f"{frequency:.2f} Hz", abs(frequency / 1.65 - 1) < 0.05)
    tip, low, high = (reference[f"tip_max{end}"] for end in _BAND)
    yield _claim(
        "3, 5", "the reference keeps the tip within 5 m", quantity(tip, "m"), within(low, high, 0, 5)
    )
    speed, low, high = (reference[f"speed_max{end}"] / settings["rated_speed"] for end in _BAND)
    words = "the reference keeps the rotor within 1.1 × rated"
    yield _claim("3, 5", words, f"{speed:.3f} × rated", within(low, high, 0, 1.1))

    tunings = (case.reference.changed({"eta": eta}, model).tuning(model) for eta in (1.0, 0.8))
    three_p = [
        3 * operating_points(model.surfaces, t.regulation, 1.0, (8.0,)).speed[0] / math.tau for t in tunings
    ]
    rise = three_p[1] / three_p[0]
    gap = (three_p[1] - model.tower_frequency) / (three_p[0] - model.tower_frequency)
    measured = f"at 8 m/s 3P rises {change(rise)}, which widens the gap by {change(gap)}"
    yield _claim("4.5", "eta 0.8 moves 3P 7 % further from the tower", measured, abs(gap - 1.07) < 0.01)


def _speed_limit(case: Case, many: Sweeps) -> Claim:
    words = "the speed limit is first broken at pitch_kp = 0.75"
    places = [("pitch_kp", 1), ("pitch_kp", 0.81)]
    if lost := _diverged(many, places):
        return _claim("4.1", words, lost, UNSTABLE)
    settings = case.reference.parameters()
    speeds = [many[place]["speed_max"] / settings["rated_speed"] for place in places]
    gains = [factor * settings["pitch_kp"] for _, factor in places]
    measured = f"{speeds[0]:.3f} × rated at {gains[0]:.3g}, {speeds[1]:.3f} × at {gains[1]:.2g}"
    if abs(gains[1] - 0.75) > 0.01:
        return _claim("4.1", words, measured, NOT_ASSESSED)
    return _claim("4.1", words, measured, speeds[0] <= 1.1 < speeds[1])


def _convexity(case: Case, many: Sweeps, few: Sweeps) -> Claim:
    words, places = "the cost is not convex in pitch_ki", _whole("pitch_ki")
    if lost := _diverged(many, places) or _diverged(few, places):
        return _claim("4.2", words, lost, UNSTABLE)

    def bulge(sweeps: Sweeps) -> float:
        x, y = np.array(SWEEPS["pitch_ki"]), np.array([sweeps[place]["cost"] for place in places])
        return float(np.max(y[1:-1] - y[:-2] - (y[2:] - y[:-2]) * (x[1:-1] - x[:-2]) / (x[2:] - x[:-2])))

    noise = (many["pitch_ki", 0.75]["cost_high"] - many["pitch_ki", 0.75]["cost_low"]) / 2
    measured = (
        f"greatest bulge {100 * bulge(few):z.2f} points on {counted(case.wind.seeds, 'seed')}, "
        f"{100 * bulge(many):z.2f} on many"
    )
    return _claim("4.2", words, measured, within(bulge(many) - noise, bulge(many) + noise, _TINY, math.inf))


def _filter_effects(many: Sweeps) -> Claim:
    words, places = "the filter moves the drivetrain and pitch costs most", _whole("filter_frequency")
    if lost := _diverged(many, places):
        return _claim("4.6", words, lost, UNSTABLE)
    ranges = {
        name: np.ptp([many[place][f"{name}_cost"] for place in places]) for name in Weights.model_fields
    }
    widest = sorted(ranges, key=lambda component: -ranges[component])[:2]
    return _claim("4.6", words, " and ".join(widest), set(widest) == {"drivetrain", "pitch"})


def sweep_claims(case: Case, many: Sweeps, few: Sweeps) -> Iterator[Claim]:
    """Assess what the paper says of its sweeps as a whole."""
    yield _speed_limit(case, many)
    yield _convexity(case, many, few)
    yield _filter_effects(many)
    torque, pitch = (_least_cost(many, f"{loop}_kp", f"{loop}_ki") for loop in ("torque", "pitch"))
    measured = f"best {change(torque)} by a torque gain, {change(pitch)} by a pitch gain"
    yield _claim("5", "the torque gains offer more than the pitch gains", measured, torque < pitch)


_Finding = tuple[str, str | bool]  # what was measured, and the verdict


def _fresh_gain(fresh: ValidationSummary) -> _Finding:
    if fresh["cost"] is None or fresh["interval"] is None:
        return f"on fresh seeds, {fresh['failure']}", UNSTABLE
    measured = f"{change_with_interval(fresh['cost'], fresh['interval'])} on fresh seeds"
    if not fresh["feasible"]:
        return f"{measured}, but a limit is broken", DIFFERS
    return measured, within(fresh["interval"][0], fresh["interval"][1], 0.975, 0.985)


def _pace(path: list[tuple[float, bool]]) -> _Finding:
    reached = next((n for n, (cost, feasible) in enumerate(path) if feasible and cost < 0.985), None)
    shown = len(path) - 1 if reached is None else reached
    return f"{change(path[shown][0])} after {shown}", reached is not None and reached <= 7


def _unmoved_limits(tuning: TuningSummary) -> _Finding:
    pairs = [tuning["figures"][name] for name in ("speed_max", "tip_max")]
    speed, tip = (pair["value"] / pair["reference"] for pair in pairs)
    return f"peak speed {change(speed)}, tip {change(tip)}", max(abs(speed - 1), abs(tip - 1)) <= _NEGLIGIBLE


def tuning_claims(
    tuning: TuningSummary, path: list[tuple[float, bool]], few: Sweeps, cpu_seconds: float
) -> Iterator[Claim]:
    """Assess what the paper says of its optimisation.

    `path` has the cost at the start and after each iteration, and whether that design is feasible.
    """
    cost, best = tuning["cost"] or math.inf, _least_cost(few, *_TUNED)
    factors = {
        name: tuning["variables"][name]["value"] / tuning["reference"][name]
        for name in _TUNED
        if name in tuning["variables"] and tuning["reference"][name]
    }

    def claim(section: str, words: str, find: Callable[[], _Finding], needs: Iterable[str] = ()) -> Claim:
        if tuning["failure"]:
            return _claim(section, words, f"with the tuned controller, {tuning['failure']}", UNSTABLE)
        if not tuning["feasible"]:
            return _claim(section, words, "the tuning found no design that meets the limits", NOT_ASSESSED)
        if untuned := [name for name in needs if name not in factors]:
            return _claim(section, words, f"not tuned: {', '.join(untuned)}", NOT_ASSESSED)
        return _claim(section, words, *find())

    def move(name: str) -> _Finding:
        return f"× {factors[name]:.2f}", (factors[name] - 1) * _TUNED[name] > _NEGLIGIBLE

    def greatest_move() -> _Finding:
        sizes = {name: abs(math.log(max(factor, _TINY))) for name, factor in factors.items()}
        most = [name for name, size in sizes.items() if size == max(sizes.values())]
        return f"{most[0]} does" if len(most) == 1 else f"{' and '.join(most)} tie", most == ["torque_ki"]

    def remainder() -> _Finding:
        return f"{100 * factors['torque_ki']:.0f} %", factors["torque_ki"] < 0.1

    def against_sweeps() -> _Finding:
        return f"{change(cost)} against {change(best)}", cost < 1 and abs(best - cost) < _NEGLIGIBLE

    def own_gain() -> _Finding:
        return f"{change(cost)} on its own seeds", 0.975 <= cost <= 0.985

    yield claim("5", "tuning lowers the cost by 2 %", own_gain)
    yield claim("6", "the cost of energy is then 2 % lower", partial(_fresh_gain, tuning["validation"]))
    yield claim("5", "seven iterations reach that gain", partial(_pace, path))
    for name, direction in _TUNED.items():
        yield claim("5", f"{name} {'rises' if direction == RISES else 'falls'}", partial(move, name), [name])
    yield claim("5", "torque_ki changes the most", greatest_move, _TUNED)
    yield claim("6", "torque_ki ends at a few percent of its start", remainder, ["torque_ki"])
    yield claim("5", "the gain is close to the best of a single sweep", against_sweeps)
    yield claim("5", "tuning hardly changes either constraint", partial(_unmoved_limits, tuning))
    hours = cpu_seconds / 3600
    yield _claim(
        "5", "the tuning takes 4000 CPU hours", f"{cpu_seconds:.0f} CPU seconds", 2000 < hours < 8000
    )
