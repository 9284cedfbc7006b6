"""What anyone who deploys a controller must know first: whether it holds the turbine steady."""

from tuner.case.case import Case
from tuner.display.text.robustness import instabilities, speeds_in_words
from tuner.evaluation.loop_survey import LoopSurvey
from tuner.evaluation.probes import limit_cycles, probed, ripple_probes
from tuner.evaluation.robustness import robustness
from tuner.evaluation.runner import LocalRunner
from tuner.plan.criteria import counting_of
from tuner.plan.designs import design_of
from windtuner_sim.common.errors import warn
from windtuner_sim.common.physics import RPM


def warn_of_instability(case: Case) -> None:
    """Warn if the case's controller is unstable, or has a limit cycle, anywhere from cut-in to cut-out."""
    design = design_of(case)
    survey = LoopSurvey(design, [design.takeover_wind], ())
    if not (linear := robustness(survey, survey.read_all(quick=True)))["stable"]:
        where = instabilities(linear)
        warn(f"{case.source}: the exported controller is unstable {where}. See `windtuner modes`.")
    probes = ripple_probes(design, thorough=False)
    (runs,) = probed(LocalRunner(counting_of(case)), [design], probes)
    if cycles := limit_cycles(probes, runs, design.tuning.regulation.rated_speed):
        worst = max(cycles, key=lambda each: each["speed_std"] or float("inf"))
        swing = worst["speed_std"]
        effect = f"the rotor speed swings by {swing / RPM:.2g} rpm rms" if swing else "the run diverges"
        warn(
            f"{case.source}: the exported controller has a limit cycle, or does not settle, in steady wind "
            f"at {speeds_in_words([each['wind_speed'] for each in cycles])}. At {worst['wind_speed']:g} m/s "
            f"{effect}, as `windtuner simulate` shows with --steady."
        )
