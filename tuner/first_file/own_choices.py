"""What windtuner chooses for a first DISCON.IN.

Each frequency is a share of one of the turbine's own. They are only a start: the margins have the last word.
"""

import math

import numpy as np

from tuner.case.deployable import schedule_knots
from tuner.case.rosco.starting import first_gain
from tuner.first_file.entries import Choices, Draft, best_point, first_entries, performance_table
from windtuner_controllers.rosco import torque
from windtuner_controllers.rosco.floating import NODDING
from windtuner_sim.common.errors import warn
from windtuner_sim.common.physics import BLADES, RPM
from windtuner_sim.files.rosco.versions import RENUMBERED, Version
from windtuner_sim.files.rosco.writing import Entries, in_terms_of
from windtuner_sim.turbine.model import Model
from windtuner_sim.turbine.steady import Regulation

THRUST_SHARE = 0.8

# The pitch loop's ω over the rated rotor speed, and its ζ, at the knots of the schedule. Just above rated
# wind the thrust falls fastest with the wind, so there a quick loop undamps the tower or the platform most.
_ON_LAND = (0.11, 0.22, 0.3), (1.5, 1.2, 1.1)
_AFLOAT = (0.06, 0.16, 0.25), (1.6, 1.8, 1.6)
_LEAST_GAIN = 0.1  # of the greatest kp. In high wind the rotor alone may have the damping that is asked for
_CLEAR_OF_TOWER = 1.1  # 3P over the tower's frequency, at the least speed
_MOST_LEAST_SPEED = 0.7  # of the rated speed. More would cost too much energy
_TORQUE_POLES = 0.15, 0.8  # the torque loop's ω over the rated rotor speed, and its ζ
_SPEED_CORNER = 2.5  # of the speed's first-order filter, over the rated rotor speed
_WIND_CORNER = 0.3  # [rad/s] of the estimate's filter, so that peak shaving keeps up with a gust
_DRIVETRAIN_NOTCH, _TOWER_NOTCH = 0.5, 0.25  # the damping ratios of their denominators
_FEEDBACK = 0.9, 1.3, 1.3  # at the knots, over the gain that cancels the torque of the hub's motion
_FEEDBACK_FILTER = 1.5, 3.0  # its corner over the platform's pitch frequency, and its damping ratio


def _least_speed(model: Model, rated_speed: float, tip_speed_ratio: float) -> float:
    """Return the rotor speed at cut-in, or one just above where the blades' passing meets a soft tower."""
    speed, why = tip_speed_ratio * model.turbine.rating.cut_in / model.turbine.tip_radius, "is that of cut-in"
    clear = _CLEAR_OF_TOWER * math.tau * model.tower_frequency / BLADES
    if model.turbine.flexibility.fore_aft and speed < clear < _MOST_LEAST_SPEED * rated_speed:
        speed, why = clear, "keeps 3P clear of the tower's frequency"
    warn(
        f"no least rotor speed is given, so it is {speed / RPM:.3g} rpm, which {why}. "
        "controller.min_speed sets another."
    )
    return speed


def _choices(model: Model, rating: Regulation, thrust_share: float) -> Choices:
    """The tip-speed ratio is the best of those that reach the rated speed no later than the rated torque.

    A rotor at its greatest torque below its rated speed would have no loop to hold it. Above rated wind the
    torque is constant, since holding the power takes damping from the speed and the drivetrain.
    """
    turbine, speed = model.turbine, rating.rated_speed
    best = best_point(model, speed, rating.min_pitch, most_torque=rating.rated_power / speed)
    least_speed = rating.min_speed or _least_speed(model, speed, best.tip_speed_ratio)
    regulation = Regulation(rating.rated_power, speed, least_speed, best.pitch, best.torque_gain)
    rated = model.rated_wind(regulation)
    knots, poles = (
        schedule_knots(rated, turbine.rating.cut_out),
        _AFLOAT if model.platform_frequency else _ON_LAND,
    )
    shares, dampings = (each[: len(knots)] for each in poles)
    return Choices(
        regulation,
        rated,
        best.tip_speed_ratio,
        lambda winds: (speed * np.interp(winds, knots, shares), np.interp(winds, knots, dampings)),
        (_TORQUE_POLES[0] * speed, _TORQUE_POLES[1]),
        model.inertia,
        rating.min_pitch,
        thrust_share=thrust_share,
        follows_best_pitch=True,
    )


def _notches(model: Model) -> Entries:
    """Keep the drivetrain's mode out of the speed, and the tower's out of a floater's feedback.

    A notch guards the drivetrain for less lag than a speed filter of the second order would.
    """
    notches = {"GenSpd": (model.drivetrain_frequency, _DRIVETRAIN_NOTCH)}
    if model.platform_frequency:
        notches["TwrTop"] = model.tower_frequency, _TOWER_NOTCH
    entries: Entries = {
        "F_NumNotchFilts": len(notches),
        "F_NotchFreqs": [round(math.tau * frequency, 3) for frequency, _ in notches.values()],
        "F_NotchBetaNum": [0.0] * len(notches),
        "F_NotchBetaDen": [damping for _, damping in notches.values()],
    }
    for place, signal in enumerate(notches, start=1):
        entries |= {f"F_{signal}Notch_N": 1, f"F_{signal}Notch_Ind": place}
    return entries


def _floating_feedback(model: Model, choices: Choices) -> Entries:
    if not model.platform_frequency:
        return {}
    knots = schedule_knots(choices.rated_wind, model.turbine.rating.cut_out)
    gain = first_gain(model, choices.regulation)
    return {
        "Fl_Mode": NODDING,
        "Fl_n": len(knots),
        "Fl_U": knots,
        "Fl_Kp": [round(share * gain, 2) for share in _FEEDBACK[: len(knots)]],
        "F_FlCornerFreq": [
            round(_FEEDBACK_FILTER[0] * math.tau * model.platform_frequency, 3),
            _FEEDBACK_FILTER[1],
        ],
    }


def own_draft(model: Model, rating: Regulation, version: Version, thrust_share: float) -> Draft:
    """Return a first file for a turbine with this rating. A known actuator is modelled in it."""
    choices, actuator = _choices(model, rating, thrust_share), model.turbine.actuator
    today = first_entries(model, choices) | _notches(model) | _floating_feedback(model, choices)
    gains = np.array(today["PC_GS_KP"])
    today |= {
        "PC_GS_KP": np.minimum(gains, _LEAST_GAIN * gains.min()).tolist(),
        # Tracking by the power keeps the estimator out of the torque loop, where it lowers the margins.
        "VS_ControlMode": torque.BY_POWER if version >= RENUMBERED else torque.BY_WIND,
        "F_LPFType": 1,
        "F_LPFCornerFreq": round(_SPEED_CORNER * rating.rated_speed, 3),
        "F_WECornerFreq": _WIND_CORNER,
        "PA_Mode": 0 if actuator.is_assumed or actuator.in_simulator else 2,
    }
    return Draft(in_terms_of(version, today), performance_table(model, choices))
