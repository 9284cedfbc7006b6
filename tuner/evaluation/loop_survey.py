"""A design's closed loop at every wind speed, with and without an actuator, and on uncertain turbines."""

import copy
import functools
import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tuner.evaluation.conditions import Role
from tuner.evaluation.design import Design
from tuner.evaluation.readings import Reading, readings
from tuner.evaluation.run_matrix import RunMatrix
from tuner.evaluation.uncertain_turbine import UncertainTurbine
from windtuner_sim.common.threads import one_thread
from windtuner_sim.linear.collective import collective_control, collective_plant
from windtuner_sim.linear.control import Trim, linear_laws
from windtuner_sim.linear.damping import slow_damping
from windtuner_sim.linear.margins import ClosedLoop, closed_loop
from windtuner_sim.linear.plant import running_plant
from windtuner_sim.linear.system import System, connected, continuous, delayed
from windtuner_sim.linear.trim import trims
from windtuner_sim.run.tuning import Tuning
from windtuner_sim.turbine.model import Model

AS_MODELLED = UncertainTurbine()

_ABOVE_RATED = 0.3, 0.7, 1.1  # [m/s]
_AROUND_TAKEOVER = -0.6, -0.25, -0.1, -0.05, 0.0, 0.1, 0.25, 0.5  # [m/s] the margins change fastest here
_UNCERTAIN_WINDS = -6.0, -3.0, -0.6, 0.5, 2.0, 6.0, 60.0  # [m/s] from the takeover; the nearest is taken
_SHAVED = 0.003  # [rad] above the fine pitch, at partial load
_SHAVING_SPAN, _SHAVING_STEP = 4.0, 0.2  # [m/s] how far below the takeover that is looked for, and the step
_STEEPEST, _STEEP_STEP = 3, 0.05  # so many of those steps are divided into steps of this size [m/s]
_PAST_PEAK = 0.02  # [rad] of pitch, over which the torque must fall
_SHARED_SPEEDS, _SHARED_PITCHES = 0.02, 0.005  # [rad/s], [rad] partial-load points this near share a plant


class Place(NamedTuple):
    """Where the loop is closed."""

    trim: Trim  # the controller's. On an uncertain turbine the wind differs, so that it sees the same
    meets_actuator: bool
    turbine: UncertainTurbine = AS_MODELLED


def linearised_speeds(matrix: RunMatrix) -> tuple[float, ...]:
    """Return the runs' wind speeds and, in their span, three just above rated, where pitch damps least."""
    speeds = {float(each.speed) for each in matrix.of(Role.FATIGUE)}
    extras = (round(matrix.rated_wind + step, 1) for step in _ABOVE_RATED)
    return tuple(sorted(speeds | {extra for extra in extras if min(speeds) < extra < max(speeds)}))


@functools.lru_cache(maxsize=4096)
def _like_wind(nominal: Model, varied: Model, wind: float, speed: float, pitch: float) -> float:
    """Return the wind [m/s] in which a varied rotor has the nominal one's torque, by Newton's method."""
    wanted = nominal.surfaces.torque(wind, speed, pitch)
    for _ in range(3):
        torque, more = varied.surfaces.torque(np.array([wind, wind + 0.1]), speed, pitch)
        wind += float(np.clip(0.1 * (wanted - torque) / max(more - torque, 1e-9), -1, 1))
    return round(wind, 2)


class LoopSurvey:
    """The places at which a design must be stable, from cut-in to cut-out.

    `asked` are wind speeds that it includes. With `spanned` it goes no further than they do.
    """

    def __init__(
        self,
        design: Design,
        asked: Sequence[float],
        uncertainty: Sequence[UncertainTurbine],
        spanned: bool = False,
    ) -> None:
        self._design = design
        self.model, self.tuning = design.model.at_sample_time, design.linear_tuning("a margin")
        self.takeover, rating = design.takeover_wind, design.model.turbine.rating
        self.asked = {*asked, *[self.takeover] * (min(asked) < self.takeover < max(asked))}
        usual = (*range(1, 60), *(round(self.takeover + step, 2) for step in _AROUND_TAKEOVER))
        least, most = (min(asked), max(asked)) if spanned else (rating.cut_in, rating.cut_out)
        winds = self.asked | {float(min(max(wind, least), most)) for wind in usual}
        found = self._trims(winds)
        for closer in (self._shaving_winds, self._steepest_winds):
            more = {wind for wind in closer(found) if least < wind < most} - {trim.wind for trim in found}
            found = sorted(found + self._trims(more), key=lambda trim: trim.wind)
        self.trims = found
        self._known: dict[tuple[object, ...], list[Reading]] = {}
        paths = self.tuning.pitch_paths
        self.places = [place for path in paths for place in self._resting(path, AS_MODELLED)]
        for resting in filter(None, (self._resting(paths[0], turbine) for turbine in uncertainty)):
            excess = np.array([place.trim.wind - self.takeover for place in resting])
            nearest = {abs(excess - step).argmin() for step in _UNCERTAIN_WINDS} | {np.argmax(excess >= 0)}
            self.places += [resting[index] for index in sorted(nearest)]

    def on(self, model: Model) -> "LoopSurvey":
        """Return the survey of the same places on a turbine that is nearly the same."""
        if model is self._design.model:
            return self
        nearby = copy.copy(self)
        nearby.model, nearby._known = model.at_sample_time, {}
        return nearby

    def _trims(self, winds: set[float]) -> list[Trim]:
        speeds, dt = tuple(sorted(winds)), self.model.time_step
        return trims(self._design.model, self.tuning, speeds, dt, self.takeover) if speeds else []

    def _is_shaved(self, trim: Trim) -> bool:
        is_near = self.takeover - _SHAVING_SPAN < trim.wind < self.takeover
        return is_near and trim.pitch > self.tuning.regulation.min_pitch + _SHAVED

    def _shaving_winds(self, found: list[Trim]) -> list[float]:
        """Return close wind speeds where peak shaving acts. Each slope of its table closes another loop."""
        shaved = [trim.wind for trim in found if self._is_shaved(trim)]
        first = math.ceil(shaved[0] - 1) if shaved else self.takeover
        return [round(wind, 2) for wind in np.arange(first, self.takeover, _SHAVING_STEP).tolist()]

    def _steepest_winds(self, found: list[Trim]) -> list[float]:
        """Return closer ones where the pitch climbs fastest. The margin is least where such a slope ends."""
        steps = [
            ((last.pitch - first.pitch) / (last.wind - first.wind), first.wind, last.wind)
            for first, last in itertools.pairwise(found)
            if self._is_shaved(last) and last.wind - first.wind > _SHAVING_STEP / 2
        ]
        parts = (np.arange(first, last, _STEEP_STEP) for _, first, last in sorted(steps)[-_STEEPEST:])
        return [round(wind, 2) for part in parts for wind in part.tolist()]

    def _resting(self, meets_actuator: bool, turbine: UncertainTurbine) -> list[Place]:
        """Return the places where the turbine can rest.

        It cannot where the law hunts. Nor can it at full load where more pitch gives more torque, since the
        blades then move on past the peak.
        """

        def sheds_torque(place: Place) -> bool:
            wind, speed, pitch = self._wind(place), *place.trim[1:3]
            before, here = self._model(place).surfaces.torque(wind, speed, [pitch - _PAST_PEAK, pitch])
            return bool(here < before)

        places = (Place(trim, meets_actuator, turbine) for trim in self.trims if trim.at_rest)
        return [place for place in places if place.trim.wind < self.takeover or sheds_torque(place)]

    def _wind(self, place: Place) -> float:
        is_varied = not place.turbine.variation.is_nominal
        return _like_wind(self.model, self._model(place), *place.trim[:3]) if is_varied else place.trim.wind

    def _model(self, place: Place) -> Model:
        variation, factor = place.turbine.variation, place.turbine.actuator
        if factor != 1 and self.tuning.own_actuator is None:
            variation = variation._replace(factors=(*variation.factors, ("actuator.frequency", factor)))
        model = variation.of(self.model)
        return model if place.meets_actuator else model.without_actuator

    def plant(self, place: Place, quick: bool = False) -> System:
        """Return the turbine there. A `quick` one has its collective and side-side motions only."""
        model, wind, speed, pitch = self._model(place), self._wind(place), *place.trim[1:3]
        if not quick:
            return running_plant(model, wind, speed, pitch)
        if place.trim.wind < self.takeover:
            speed = _SHARED_SPEEDS * round(speed / _SHARED_SPEEDS)
            pitch = _SHARED_PITCHES * round(pitch / _SHARED_PITCHES)
        return collective_plant(model, wind, speed, pitch, True)

    def laws(self, tuning: Tuning, places: Sequence[Place]) -> list[System]:
        """Return the controller at each place. `tuning` is the design's, or one near it."""
        found: dict[tuple[float, float], System] = {}
        factors = [1.0 if tuning.own_actuator is None else place.turbine.actuator for place in places]
        for factor in set(factors):
            settings = tuning.settings.copy()
            if tuning.own_actuator is not None:
                settings[tuning.own_actuator] *= factor
            own = {p.trim.wind: p.trim for p, each in zip(places, factors, strict=True) if each == factor}
            laws = linear_laws(tuning._replace(settings=settings), list(own.values()), self.model.time_step)
            found |= {(factor, wind): law for wind, law in zip(own, laws, strict=True)}
        return [found[factor, place.trim.wind] for place, factor in zip(places, factors, strict=True)]

    def closed(self, place: Place, law: System, quick: bool) -> ClosedLoop:
        """Return the closed loop. On an uncertain turbine only its poles are found."""
        plant, law = self.plant(place, quick), collective_control(law) if quick else law
        if place.turbine == AS_MODELLED:
            return closed_loop(plant, law)
        late = delayed(law, place.turbine.delay) if place.turbine.delay else law
        return ClosedLoop(continuous(np.linalg.eigvals(connected(plant, late).a), plant.dt), {})

    def closed_at(self, wind: float, with_actuator: bool) -> ClosedLoop | None:
        """Return the whole closed loop at any wind speed, unless the law does not come to rest there."""
        (trim,) = [each for each in self.trims if each.wind == wind] or self._trims({wind})
        place = Place(trim, self.tuning.pitch_paths[0 if with_actuator else -1])
        return self.closed(place, self.laws(self.tuning, [place])[0], quick=False) if trim.at_rest else None

    def read(self, place: Place, law: System, quick: bool, with_damping: bool) -> list[Reading]:
        """Return what the limits hold there. The slow modes' damping counts only where the case's runs go."""
        key = place.trim.wind, *place[1:], quick, *(matrix.tobytes() for matrix in law[:4])
        if key not in self._known:  # many settings act at some wind speeds only
            self._known[key] = readings(self.closed(place, law, quick))
        found = list(self._known[key])
        if place.turbine != AS_MODELLED:
            return [each for each in found if each.limit == "stability"]
        is_run = place.meets_actuator == self.tuning.meets_actuator and place.trim.wind in self.asked
        if with_damping and is_run:
            found.append(Reading("damping", "slow", False, ratio := self.damping(place, law), None, ratio))
        return found

    def read_all(self, quick: bool, with_damping: bool = False) -> list[tuple[Place, Reading]]:
        """Return the readings of the design itself, at every place."""
        with one_thread():
            laws = zip(self.places, self.laws(self.tuning, self.places), strict=True)
            return [
                (place, each) for place, law in laws for each in self.read(place, law, quick, with_damping)
            ]

    def damping(self, place: Place, law: System) -> float:
        """Return the least damping ratio of the slow modes."""
        return slow_damping(self._model(place), place.trim, law, self.tuning.regulation.rated_speed)
