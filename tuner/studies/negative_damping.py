"""Which of a floater's modes its controller makes grow, through which loop, and what helps."""

import math
from collections.abc import Iterator

import numpy as np

from tuner.evaluation.loop_survey import LoopSurvey, Place
from tuner.results.summaries import LinearisedPoint, NamedMode
from windtuner_sim.kernel import dofs
from windtuner_sim.linear.margins import MOTIONS, pole_damping
from windtuner_sim.linear.plant import OUTPUTS
from windtuner_sim.linear.system import connected, continuous

_SAME_MODE = 1.5  # the factor within which a mode's frequency stays when a feedback is taken away
_SPEED_LOOP_ADVICE = {
    dofs.PITCH.name: "Lower its gains until it is slower than that, or add or retune floating feedback.",
    dofs.SURGE.name: (
        "The integral action sheds thrust as the rotor moves upwind, so lower the integral gain. Feedback "
        "of the nacelle's nodding hardly sees this motion."
    ),
    dofs.FORE_AFT.name: "Lower the proportional gain, put a notch at that frequency, or add a tower damper.",
}
_FEEDBACK_ADVICE = "Lower that feedback's gain, or change the phase that its filter gives there."
_OTHER_ADVICE = "Lower the gain that acts at that frequency, or take lag out of the loop."


def _culprit(survey: LoopSurvey, place: Place, mode: NamedMode) -> str | None:
    """Return the feedback of a motion without which the mode does not grow, if there is one."""
    plant, (law,) = survey.plant(place), survey.laws(survey.tuning, [place])
    for name, sensor in MOTIONS.items():
        kept = np.array(OUTPUTS) != sensor
        without = connected(plant, law._replace(b=law.b * kept, d=law.d * kept))
        poles = continuous(np.linalg.eigvals(without.a), plant.dt)
        growing = abs(poles[pole_damping(poles) < 0]) / math.tau
        if not (abs(np.log(growing / mode["frequency"])) < math.log(_SAME_MODE)).any():
            return name
    return None


def negative_damping(survey: LoopSurvey, points: list[LinearisedPoint]) -> Iterator[str]:
    """Yield a warning for each closed-loop mode that grows."""
    growing: dict[str, list[tuple[LinearisedPoint, NamedMode]]] = {}
    for point in (point for point in points if not point["stable"]):
        for mode in (mode for mode in point["closed_loop"] if mode["damping"] < 0):
            name = mode["name"].removeprefix("other (").removesuffix(")")
            growing.setdefault(name, []).append((point, mode))
    for name, found in growing.items():
        point, mode = min(found, key=lambda pair: pair[1]["damping"])
        trim = next(trim for trim in survey.trims if trim.wind == point["wind_speed"])
        if feedback := _culprit(survey, Place(trim, survey.tuning.meets_actuator), mode):
            loop, advice = feedback, _FEEDBACK_ADVICE
        else:
            loop, advice = f"{point['loop']} loop", _SPEED_LOOP_ADVICE.get(name, _OTHER_ADVICE)
        speeds = ", ".join(dict.fromkeys(f"{point['wind_speed']:g}" for point, _ in found))
        yield (
            f"the {loop} gives the {name} mode ({mode['frequency']:.3g} Hz) negative damping at {speeds} "
            f"m/s, so small motions of it grow. {advice}"
        )
