"""The channels: every signal that a run can give, under OpenFAST's name, sign and unit.

A new one is its formula and a row of CHANNELS. Time series, and the outputs that `verify` asks OpenFAST for,
follow from the table. A row in `metrics` then makes a number of it.
"""

import itertools
from collections.abc import Callable
from typing import NamedTuple

from windtuner_controllers.maths import sqrt
from windtuner_sim.kernel import outputs, support, torsion
from windtuner_sim.kernel.constants import Constants
from windtuner_sim.kernel.dofs import TOWER_SECTIONS, Foundation, Layout
from windtuner_sim.kernel.motions import HEAVE, PITCH, ROLL, SURGE, SWAY, YAW
from windtuner_sim.kernel.offshore import outputs as offshore
from windtuner_sim.kernel.state import Plant


class Output(NamedTuple):
    """The channel is an output of this OpenFAST module."""

    module: str


class Resultant(NamedTuple):
    """OpenFAST lacks the channel, which is the magnitude of these two."""

    x: str
    y: str


class Rate(NamedTuple):
    """OpenFAST lacks the channel, which is how fast this one changes."""

    of: str


class Greatest(NamedTuple):
    """OpenFAST lacks the channel, which is the greatest of all those whose names match."""

    pattern: str


class Gauge(NamedTuple):
    """OpenFAST has the channel at the nodes of its tower, between which this section lies."""

    share: float  # of the way from the base to the top
    axis: str  # of the moment: x or y


class Channel(NamedTuple):
    """A signal. One whose name holds `{}` exists for each blade, whose number goes there."""

    name: str
    unit: str
    source: Output | Resultant | Rate | Greatest | Gauge
    formula: Callable[..., float]  # of (model, plant), and the blade if there is one. It returns SI
    wohler: float | None = None  # the usual Wöhler exponent of what a load acts on
    on: Foundation = Foundation.ANY  # the turbines that have it
    of_torsion: bool = False  # only blades that twist have it

    def is_in(self, layout: Layout) -> bool:
        """Return whether a turbine of this layout has the channel."""
        return layout.foundation in self.on and (layout.sections > 0 or not self.of_torsion)

    @property
    def of_blades(self) -> bool:
        """Whether each blade has the channel."""
        return "{}" in self.name

    @property
    def names(self) -> list[str]:
        """Its name for each blade, or its only one."""
        return [self.name.format(number) for number in ((1, 2, 3) if self.of_blades else (1,))]


AERODYN, ELASTODYN = Output("AeroDyn"), Output("ElastoDyn")
INFLOWWIND, SERVODYN = Output("InflowWind"), Output("ServoDyn")
MOORDYN, SEASTATE, SUBDYN = Output("MoorDyn"), Output("SeaState"), Output("SubDyn")
_STEEL, _COMPOSITE = 4.0, 10.0
_AT_SEA, _AFLOAT, _ON_PILE = Foundation.OFFSHORE, Foundation.FLOATER, Foundation.MONOPILE


def section_channel(share: float, axes: str) -> str:
    """Return the name of the moment about x, y or xy at one of the TOWER_SECTIONS, such as Twr25Myt."""
    return f"Twr{f'{100 * share:.0f}' if share else 'Bs'}M{axes}t"


def _base_motion(name: str, unit: str, axis: int) -> Channel:
    return Channel(name, unit, ELASTODYN, lambda model, plant: plant.water[0].base[axis].position, on=_AT_SEA)


def _tension(line: int) -> Channel:
    return Channel(
        f"FAIRTEN{line + 1}", "N", MOORDYN, lambda model, plant: offshore.tension(plant, line), on=_AFLOAT
    )


def _section_moments(index: int, share: float) -> tuple[Channel, Channel, Channel]:
    """Return the side-side moment, the fore-aft one and their resultant at a section above the base."""

    def side_side(model: Constants, plant: Plant) -> float:
        return plant.side_side_moment + support.moment_change(model.tower_sections[index].side_side, plant)

    def fore_aft(model: Constants, plant: Plant) -> float:
        return plant.fore_aft_moment + support.moment_change(model.tower_sections[index].fore_aft, plant)

    def resultant(model: Constants, plant: Plant) -> float:
        across, along = side_side(model, plant), fore_aft(model, plant)
        return sqrt(across * across + along * along)

    x, y, both = (section_channel(share, axes) for axes in ("x", "y", "xy"))
    return (
        Channel(x, "kN-m", Gauge(share, "x"), side_side, _STEEL),
        Channel(y, "kN-m", Gauge(share, "y"), fore_aft, _STEEL),
        Channel(both, "kN-m", Resultant(x, y), resultant, _STEEL),
    )


# Files list the channels in this order, so new rows go last.
_ROWS = (
    Channel("Wind1VelX", "m/s", INFLOWWIND, lambda model, plant: plant.hub_wind),
    Channel("Azimuth", "deg", ELASTODYN, lambda model, plant: plant.rotor.position),
    Channel("RotSpeed", "rpm", ELASTODYN, lambda model, plant: plant.rotor_speed),
    Channel("GenSpeed", "rpm", ELASTODYN, lambda model, plant: plant.generator_speed * model.gear_ratio),
    Channel("GenTq", "kN-m", SERVODYN, lambda model, plant: plant.generator_torque / model.gear_ratio),
    Channel("GenPwr", "kW", SERVODYN, outputs.electrical_power),
    Channel("RtAeroFxh", "N", AERODYN, lambda model, plant: plant.thrust),
    Channel("LSShftTq", "kN-m", ELASTODYN, lambda model, plant: plant.shaft_torque, _STEEL),
    Channel("TTDspFA", "m", ELASTODYN, support.fore_aft_deflection),
    Channel("TTDspSS", "m", ELASTODYN, support.side_side_deflection),
    Channel("TwrBsMxt", "kN-m", ELASTODYN, lambda model, plant: plant.side_side_moment, _STEEL),
    Channel("TwrBsMyt", "kN-m", ELASTODYN, lambda model, plant: plant.fore_aft_moment, _STEEL),
    Channel("BldPitch{}", "deg", ELASTODYN, lambda model, plant, blade: blade.pitch),
    Channel("OoPDefl{}", "m", ELASTODYN, lambda model, plant, blade: blade.tip_deflection),
    Channel("RootMxb{}", "kN-m", ELASTODYN, outputs.edge_moment, _COMPOSITE),
    Channel("RootMyb{}", "kN-m", ELASTODYN, outputs.flap_moment, _COMPOSITE),
    Channel("BldPRate{}", "deg/s", Rate("BldPitch{}"), lambda model, plant, blade: blade.pitch_rate),
    Channel("RootMxyb{}", "kN-m", Resultant("RootMxb{}", "RootMyb{}"), outputs.root_resultant, _COMPOSITE),
    Channel("TwrBsMxyt", "kN-m", Resultant("TwrBsMxt", "TwrBsMyt"), outputs.base_resultant, _STEEL),
    Channel("LSSTipMys", "kN-m", ELASTODYN, outputs.hub_nod_moment, _STEEL),
    Channel("LSSTipMzs", "kN-m", ELASTODYN, outputs.hub_yaw_moment, _STEEL),
    Channel("LSSTipMyzs", "kN-m", Resultant("LSSTipMys", "LSSTipMzs"), outputs.hub_resultant, _STEEL),
    Channel("NcIMUTAxs", "m/s^2", ELASTODYN, outputs.nacelle_acceleration),
    Channel("TwrClrnc{}", "m", ELASTODYN, outputs.tower_clearance),
    Channel("Wave1Elev", "m", SEASTATE, lambda model, plant: plant.water[0].elevation, on=_AT_SEA),
    _base_motion("PtfmSurge", "m", SURGE),
    _base_motion("PtfmSway", "m", SWAY),
    _base_motion("PtfmHeave", "m", HEAVE),
    _base_motion("PtfmRoll", "deg", ROLL),
    _base_motion("PtfmPitch", "deg", PITCH),
    _base_motion("PtfmYaw", "deg", YAW),
    Channel("PtfmOffset", "m", Resultant("PtfmSurge", "PtfmSway"), offshore.platform_offset, on=_AFLOAT),
    *map(_tension, range(3)),
    Channel("FairTenMax", "N", Greatest(r"FAIRTEN\d+|T\[\d+\]"), offshore.greatest_tension, on=_AFLOAT),
    Channel("ReactMXss", "N*m", SUBDYN, offshore.seabed_side_side, _STEEL, _ON_PILE),
    Channel("ReactMYss", "N*m", SUBDYN, offshore.seabed_fore_aft, _STEEL, _ON_PILE),
    Channel(
        "ReactMXYss", "N*m", Resultant("ReactMXss", "ReactMYss"), offshore.seabed_resultant, _STEEL, _ON_PILE
    ),
    Channel("TipRDzb{}", "deg", ELASTODYN, torsion.tip_twist, of_torsion=True),
    Channel("RootMzb{}", "kN-m", ELASTODYN, torsion.pitching_moment, _COMPOSITE, of_torsion=True),
    *(row for index, share in enumerate(TOWER_SECTIONS[1:]) for row in _section_moments(index, share)),
)
CHANNELS = {channel.name: channel for channel in _ROWS}


def _of_one_blade(channel: Channel, index: int) -> Channel:
    formula, source = channel.formula, channel.source
    if isinstance(source, Resultant | Rate):
        source = type(source)(*(name.format(index + 1) for name in source))
    return channel._replace(
        name=channel.names[index],
        source=source,
        formula=lambda model, plant: formula(model, plant, plant.blades[index]),
    )


# A blade's channel goes by its number. Without one, it stands for all three.
NAMED = {channel.name.format(""): channel for channel in _ROWS} | {
    name: _of_one_blade(channel, index)
    for channel in _ROWS
    if channel.of_blades
    for index, name in enumerate(channel.names)
}


def _written() -> dict[str, Channel]:
    """Return OpenFAST's own channels by name. Neighbouring rows of the blades go blade by blade."""
    written = (channel for channel in _ROWS if isinstance(channel.source, Output))
    runs = (list(rows) for _, rows in itertools.groupby(written, lambda channel: channel.of_blades))
    return {row.names[b]: row for rows in runs for b in range(len(rows[0].names)) for row in rows}


WRITTEN = _written()  # the columns of a time series
