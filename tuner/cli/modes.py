"""The command `modes`."""

import tuner
from tuner.cli import options
from tuner.display.terminal import print_result


def modes(
    case: options.CaseArgument,
    out: options.OptionalOut = None,
    assignments: options.Set = None,
    overwrite: options.Overwrite = False,
    json: options.Json = False,
) -> None:
    """Show the modes, their damping, and the speed loop's margins.

    With --out it also draws the Campbell and Bode diagrams.

    \b
    Examples:
      windtuner modes nrel5mw --out modes
      windtuner modes nrel5mw --set controller.pitch_kp=2 --set "wind.speeds=[12, 14]"
    """
    result = tuner.modes(case, out=out, overrides=options.overrides(assignments), overwrite=overwrite)
    print_result(result, json, out)
