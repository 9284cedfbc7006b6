"""A fixed-pitch, variable-speed rotor: its blade, its Cp curve and its power curve."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from tuner.climate.lifetime import HOURS_PER_YEAR
from tuner.climate.site import density
from tuner.site.blocks import BladeProblem
from tuner.table import Table
from windtuner_sim.common.arrays import Array
from windtuner_sim.common.errors import InputError
from windtuner_sim.common.physics import RPM
from windtuner_sim.files.table import read_table
from windtuner_sim.turbine import bem
from windtuner_sim.turbine.data import Aerodynamics

_STATIONS = 30
_STALLED_DRAG = 1.3  # Viterna's drag at 90 degrees, for an aspect ratio near 10


@dataclass(frozen=True)
class Polar:
    """Lift and drag coefficients against the angle of attack [rad]."""

    alpha: Array
    lift: Array
    drag: Array
    extended: bool = False  # beyond stall, by Viterna's method

    def best_angle(self) -> float:
        """Return the angle of the best lift-to-drag ratio."""
        return float(
            self.alpha[np.argmax(np.where(np.abs(self.alpha) < 0.5, self.lift / self.drag, -np.inf))]
        )


def read_polar(path: Path) -> Polar:
    """Return the polar in a table of alpha, cl and cd, extended to 90 degrees if it stops short."""
    table = read_table(path)
    found = table.find("alpha", "aoa", "angle", "angle of attack")
    column = table.index("alpha") if found is None else found
    angles = table.numbers(column) * (1 if table.units[column].lower() == "rad" else np.pi / 180)
    alpha, rows = np.unique(angles, return_index=True)
    lift, drag = table.numbers("cl")[rows], table.numbers("cd")[rows]
    if len(alpha) < len(angles) or drag.min() <= 0 or alpha[0] > 0 or alpha[-1] < np.radians(10):
        raise InputError(
            f"{path}: give each alpha once, in degrees from 0 or less to 10 or more, with cd above 0."
        )
    if alpha[-1] >= np.radians(89):
        return Polar(alpha, lift, drag)
    more = np.linspace(alpha[-1], np.pi / 2, 60)[1:]
    sine, cosine = np.sin(alpha[-1]), np.cos(alpha[-1])
    a = (lift[-1] - _STALLED_DRAG * sine * cosine) * sine / cosine**2
    b = (drag[-1] - _STALLED_DRAG * sine**2) / cosine
    lift = np.append(lift, _STALLED_DRAG / 2 * np.sin(2 * more) + a * np.cos(more) ** 2 / np.sin(more))
    drag = np.append(drag, _STALLED_DRAG * np.sin(more) ** 2 + b * np.cos(more))
    return Polar(np.append(alpha, more), lift, drag, extended=True)


def _wind_bins(problem: BladeProblem) -> tuple[Array, float]:
    """Return the middles and the width of wind speed bins of about 0.01 m/s, from cut-in to cut-out."""
    edges = np.linspace(problem.cut_in, problem.cut_out, round((problem.cut_out - problem.cut_in) * 100) + 2)
    return (edges[1:] + edges[:-1]) / 2, float(edges[1] - edges[0])


class FixedPitchRotor:
    """Schmitz's optimum blade for one design wind speed, analysed by blade-element momentum theory."""

    def __init__(self, problem: BladeProblem, polar: Polar, design_speed: float) -> None:
        self.problem = problem
        self.ratio = problem.rotor_speed * problem.radius / design_speed
        self.angle = polar.best_angle() if problem.design_angle is None else problem.design_angle
        self.lift = float(np.interp(self.angle, polar.alpha, polar.lift))
        if self.lift < 0.1:
            raise InputError(
                "blade.design_angle: the airfoil has next to no lift there. Choose a larger angle."
            )
        edges = np.linspace(problem.root_radius, problem.radius, _STATIONS + 1)
        self.radii = (edges[1:] + edges[:-1]) / 2
        elements = tuple(
            bem.Element(radius, edges[1] - edges[0], chord, twist, polar.alpha, polar.lift, polar.drag)
            for radius, chord, twist in zip(self.radii, *self.shape(self.radii), strict=True)
        )
        options = Aerodynamics(axial_drag=True, tangential_drag=True)
        rotor = bem.Rotor(problem.blades, problem.root_radius, problem.radius, elements, options)
        self.ratios = self.ratio * np.arange(2, 301) / 200
        self.cp, self.ct = bem.coefficients(rotor, self.ratios, 0.0)
        self.design_cp = float(np.interp(self.ratio, self.ratios, self.cp))
        if self.design_cp <= 0:
            raise InputError(
                f"blade: a tip-speed ratio of {self.ratio:.3g} gives no power. Lower rotor_speed."
            )
        self._scale = problem.peak_cp / self.design_cp if problem.peak_cp else 1.0

    def shape(self, radius: Any) -> tuple[Any, Any]:
        """Return the chord [m] and the twist [rad] at a radius."""
        blades, tip = self.problem.blades, self.problem.radius
        inflow = 2 / 3 * np.arctan(tip / (self.ratio * radius))
        chord = 8 * np.pi * radius * (1 - np.cos(inflow)) / (blades * self.lift)
        if self.problem.tip_correction:
            decay = np.exp(-blades / 2 * (tip - radius) / (radius * np.sin(inflow)))
            chord = chord * 2 / np.pi * np.arccos(decay)
        return chord, inflow - self.angle

    def _loads(self, wind: Any, speed: Any) -> tuple[Any, Any, Any]:
        """Return the rotor's power, the generator's power and the thrust."""
        problem, ratio = self.problem, speed * self.problem.radius / wind
        force = problem.air_density / 2 * np.pi * problem.radius**2 * wind**2
        power = force * wind * self._scale * np.maximum(np.interp(ratio, self.ratios, self.cp), 0)
        points = sorted((p.rotor_speed, p.efficiency) for p in problem.generator_efficiency or ()) or [(0, 1)]
        efficiency = np.interp(speed, *np.transpose(points))
        return power, power * efficiency, force * np.interp(ratio, self.ratios, self.ct)

    def curves(self, top_speed: float) -> Table:
        """Return the steady curves when tracking the design tip-speed ratio up to `top_speed` [rad/s].

        Above rated power it slows into stall.
        """
        problem, (wind, _) = self.problem, _wind_bins(self.problem)
        high = np.minimum(self.ratio * wind / problem.radius, top_speed)
        limited = self._loads(wind, high)[1] >= problem.rated_power
        low = np.where(limited, 0, high)
        for _ in range(40):
            speed = (low + high) / 2
            above = self._loads(wind, speed)[1] > problem.rated_power
            low, high = np.where(above, low, speed), np.where(above, speed, high)
        rotor_power, power, thrust = self._loads(wind, speed)
        held = np.logical_or.accumulate(limited) if problem.hold_rated_power else limited
        return {
            "wind_speed": wind,
            "rotor_speed_rpm": speed / RPM,
            "rotor_power_kw": rotor_power / 1e3,
            "power_kw": np.where(held, problem.rated_power, power) / 1e3,
            "torque_nm": rotor_power / speed,
            "thrust_n": thrust,
        }


def annual_energy(problem: BladeProblem, curves: Table, scale: float, shape: float) -> float:
    """Return the energy [kWh] delivered in a year of Weibull wind."""
    wind, step = _wind_bins(problem)
    return float(
        HOURS_PER_YEAR * problem.output_efficiency * step * curves["power_kw"] @ density(wind, scale, shape)
    )
