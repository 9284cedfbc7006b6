"""The degrees of freedom, and the layout: those of them that a turbine has.

A new one is a row here and its shape in `turbine`. The records, the equations, the linear model and the names
of the modes follow from the layout.
"""

from enum import Enum, Flag, auto
from typing import NamedTuple, TypeVar

from windtuner_controllers.fields import Fields, Length


class Body(Enum):
    """What a degree of freedom moves."""

    DRIVETRAIN = auto()
    SUPPORT = auto()  # all that carries the nacelle
    BLADE = auto()  # each of the three has its own coordinate


class Foundation(Flag):
    """What the tower stands on."""

    FIXED = auto()
    MONOPILE = auto()
    FLOATER = auto()
    OFFSHORE = MONOPILE | FLOATER
    ANY = FIXED | OFFSHORE


class DegreeOfFreedom(NamedTuple):
    """A generalised coordinate.

    The linear model is found by nudging each state. The aerodynamic tables are piecewise linear in int16, so
    a nudge that reaches them should change the angle of attack by some tenths of a degree.
    """

    name: str  # as `modes` prints it
    body: Body
    unit: str
    nudge: float | None  # of its position, in `unit`; None where the linear model averages over it
    rate_nudge: float  # of its velocity and its acceleration, in `unit` per s and per s²
    lateral: bool = False  # it moves across the wind, or up and down, so collective pitch hardly reaches it


DEGREES_OF_FREEDOM = (
    ROTOR := DegreeOfFreedom("rotor", Body.DRIVETRAIN, "rad", None, 0.005),
    SHAFT_TWIST := DegreeOfFreedom("drivetrain", Body.DRIVETRAIN, "rad", 1e-4, 0.005),
    FORE_AFT := DegreeOfFreedom("tower fore-aft", Body.SUPPORT, "m", 0.02, 0.2),
    SECOND_FORE_AFT := DegreeOfFreedom("second tower fore-aft", Body.SUPPORT, "m", 0.02, 0.2),
    SIDE_SIDE := DegreeOfFreedom("tower side-side", Body.SUPPORT, "m", 0.02, 0.2, lateral=True),
    SECOND_SIDE_SIDE := DegreeOfFreedom("second tower side-side", Body.SUPPORT, "m", 0.02, 0.2, lateral=True),
    SURGE := DegreeOfFreedom("platform surge", Body.SUPPORT, "m", 1.0, 0.2),
    SWAY := DegreeOfFreedom("platform sway", Body.SUPPORT, "m", 1.0, 0.2, lateral=True),
    HEAVE := DegreeOfFreedom("platform heave", Body.SUPPORT, "m", 0.5, 0.2, lateral=True),
    ROLL := DegreeOfFreedom("platform roll", Body.SUPPORT, "rad", 0.01, 0.002, lateral=True),
    PITCH := DegreeOfFreedom("platform pitch", Body.SUPPORT, "rad", 0.01, 0.002),
    YAW := DegreeOfFreedom("platform yaw", Body.SUPPORT, "rad", 0.01, 0.002, lateral=True),
    FLAP := DegreeOfFreedom("flap", Body.BLADE, "m", 0.02, 0.2),
    EDGE := DegreeOfFreedom("edge", Body.BLADE, "m", 0.02, 0.2),
    SECOND_FLAP := DegreeOfFreedom("second flap", Body.BLADE, "m", 0.02, 0.2),
)
PLATFORM = SURGE, SWAY, HEAVE, ROLL, PITCH, YAW  # in the order of `motions`
TOWER_SECTIONS = 0.0, 0.25, 0.5, 0.75, 1.0  # whose moments are known, as shares of the way from base to top
RADIATION_MODES = 5  # for each of the platform's motions

# The lengths of the records' lists.
SUPPORT = Length("support")  # one item for each of `Layout.support`
COUPLED = Length("coupled")  # those, and last the rotor
BLADE_MODES = Length("blade_modes")  # one item for each of `Layout.blade`
DEMAND_LAGS = Length("demand_lags")
WATER = Length("water")  # one item offshore, and none on land
PILE = Length("pile")  # one item on a monopile
HULL = Length("hull")  # one item on a floater
STRIPS = Length("strips")
LINES = Length("lines")
BRIDLES = Length("bridles")  # one item for each of the first lines
LEGS = Length("legs")
ROD = Length("rod")  # one item if the blades twist
SECTIONS = Length("sections")  # and then one for each blade element
BODY_LOADS = Length("body_loads")
TALLIES = Length("tallies")  # as many as the metrics of a run need

# The places of the body loads on a blade that twists (eq. K5). The first two are pairs. From MODAL_LOADS on,
# each mode has its acceleration, and then its deflection times Ω².
APEX_ACCELERATION, ACCELERATION_GROWTH, SPIN_SQUARED, MODAL_LOADS = 0, 2, 4, 5


def body_load_count(modes: int) -> int:
    """Return the number of body loads on a blade with this many modes."""
    return MODAL_LOADS + 2 * modes


F = TypeVar("F", bound=Fields)


class Layout(NamedTuple):
    """The degrees of freedom that move, besides the drivetrain's.

    The time loop is compiled for a layout, so a turbine pays nothing for those that it lacks.
    """

    support: tuple[DegreeOfFreedom, ...]
    blade: tuple[DegreeOfFreedom, ...]
    demand_lags: int = 0  # between the controller and each pitch actuator
    foundation: Foundation = Foundation.FIXED
    strips: int = 0  # on which the water drags
    lines: int = 0  # of the mooring
    bridles: int = 0  # the lines that end in one
    legs: int = 0  # of each bridle
    sections: int = 0  # at which each blade twists: its elements, or none

    def sized(self, record: type[F], tallies: int = 0) -> type[F]:
        """Return the record with room for this layout."""
        count = len(self.support)
        return record.sized(
            support=count,
            coupled=count + 1,
            blade_modes=len(self.blade),
            demand_lags=self.demand_lags,
            water=int(self.foundation in Foundation.OFFSHORE),
            pile=int(self.foundation is Foundation.MONOPILE),
            hull=int(self.foundation is Foundation.FLOATER),
            strips=self.strips,
            lines=self.lines,
            bridles=self.bridles,
            legs=self.legs,
            rod=int(self.sections > 0),
            sections=self.sections,
            tallies=tallies,
            body_loads=body_load_count(len(self.blade)) if self.sections else 0,
        )

    def places(self) -> dict[str, DegreeOfFreedom]:
        """Return each coordinate by its dotted name in a `Plant`."""
        return {
            "rotor": ROTOR,
            "twist": SHAFT_TWIST,
            **{f"support.{j}": dof for j, dof in enumerate(self.support)},
            **{f"blades.{b}.modes.{k}": dof for b in range(3) for k, dof in enumerate(self.blade)},
        }
