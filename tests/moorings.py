"""Moorings for the OC3 spar, written as each program's file. A layout is the arm that points downwind."""

import cmath
import math

from windtuner_sim.files.deck.keywords import KeywordFile
from windtuner_sim.files.deck.offshore.moorings import read_lines
from windtuner_sim.files.omissions import Omissions
from windtuner_sim.files.turbine_file import read_turbine
from windtuner_sim.turbine.foundation_data import Water
from windtuner_sim.turbine.model import build_model
from windtuner_sim.turbine.mooring_data import MooringLine
from windtuner_sim.turbine.offshore.mooring import Mooring
from windtuner_sim.turbine.offshore.mooring_line import reduce_line

TYPES = {  # diameter [m], mass [kg/m], EA [N]
    "chain": (0.09, 77.7066, 384.243e6),
    "rope": (0.16, 27.0, 1.5e8),
}
ANCHOR, FAIRLEAD = ("fixed", 853.87, 0, -320), ("vessel", 5.2, 0, -70)
LEFT, RIGHT = ("vessel", 2.6, 4.5, -70), ("vessel", 2.6, -4.5, -70)


def free(x, z, mass=0, volume=0):
    return "free", x, 0, z, mass, volume


# The points, and the lines as (type, point A, point B, length).
LAYOUTS = {
    "plain": ([ANCHOR, FAIRLEAD], [("chain", 1, 2, 902.2)]),
    "halves": ([ANCHOR, free(410, -265), FAIRLEAD], [("chain", 1, 2, 451.1), ("chain", 2, 3, 451.1)]),
    "chain-rope-chain": (
        [ANCHOR, free(560, -300), free(60, -95), FAIRLEAD],
        [("chain", 1, 2, 300), ("rope", 2, 3, 525), ("chain", 3, 4, 60)],
    ),
    "clump weight": (
        [ANCHOR, free(150, -170, 20e3, 2.5), FAIRLEAD],
        [("chain", 1, 2, 730), ("chain", 2, 3, 180)],
    ),
    "clump weight on the seabed": (
        [ANCHOR, free(600, -320, 30e3), FAIRLEAD],
        [("chain", 1, 2, 250), ("chain", 2, 3, 660)],
    ),
    "buoy": ([ANCHOR, free(300, -160, 2e3, 30), FAIRLEAD], [("chain", 1, 2, 600), ("chain", 2, 3, 310)]),
    "bridle": (
        [ANCHOR, free(53, -104), LEFT, RIGHT],
        [("chain", 1, 2, 844), ("chain", 2, 3, 60), ("chain", 2, 4, 60)],
    ),
    "bridle, rope and weight": (
        [ANCHOR, free(560, -300), free(40, -90, 5e3, 0.6), LEFT, RIGHT],
        [("chain", 1, 2, 300), ("rope", 2, 3, 548), ("chain", 3, 4, 40), ("chain", 3, 5, 40)],
    ),
}


def three_arms(points, lines):
    turns = [cmath.rect(1, math.radians(angle)) for angle in (0, 120, 240)]
    places = [(kind, turn * complex(x, y), rest) for turn in turns for kind, x, y, *rest in points]
    return (
        [(kind, round(xy.real, 4), round(xy.imag, 4), *rest) for kind, xy, rest in places],
        [(t, a + k * len(points), b + k * len(points), n) for k in range(3) for t, a, b, n in lines],
    )


def _section(title, heading, rows, count=""):
    counted = [f"{len(rows)} {count} - number of rows"] if count else []
    body = ["  ".join(map(str, row)) for row in rows]
    return [f"---------- {title} ----------", *counted, heading, "(-) " * len(heading.split()), *body]


def mooring_text(layout, program="MoorDyn 2"):
    """Return the file of a layout, given by name or as (points, lines), with three arms."""
    points, lines = LAYOUTS[layout] if isinstance(layout, str) else layout
    if program != "MAP":
        points, lines = three_arms(points, lines)
    kinds = {} if program == "MoorDyn 2" else {"free": "connect"}
    nodes = [(i, kinds.get(kind, kind), *[*rest, 0, 0][:5]) for i, (kind, *rest) in enumerate(points, 1)]
    spans = [(i, *line) for i, line in enumerate(lines, 1)]
    types = [(name, *values) for name, values in TYPES.items()]
    banner = ["---------- MoorDyn Input File ----------", "A mooring for the OC3 spar", "FALSE Echo"]
    options = ["--- OPTIONS ---", "0.001 dtM", "60 TmaxIC", "--- OUTPUTS ---", "END"]
    end = [*options, "---------- need this line ----------"]
    if program == "MoorDyn 2":
        types = [(*row, -0.8, 0, 1.6, 1.0, 0.1, 0) for row in types]
        spans = [(*row, max(round(row[-1] / 25), 4), "-") for row in spans]
        text = [
            *banner,
            *_section("LINE TYPES", "Name Diam MassDen EA BA/-zeta EI Cd Ca CdAx CaAx", types),
            *_section("POINTS", "ID Attachment X Y Z M V CdA CA", [(*row, 0, 0) for row in nodes]),
            *_section("LINES", "ID LineType AttachA AttachB UnstrLen NumSegs Outputs", spans),
            *end,
        ]
    elif program == "MoorDyn 1":
        types = [(*row, -0.8, 1.0, 0, 1.6, 0.1) for row in types]
        nodes = [(*row, 0, 0, 0, 0, 0) for row in nodes]
        spans = [(i, kind, length, 20, a, b, "-") for i, kind, a, b, length in spans]
        text = [
            *banner,
            *_section("LINE TYPES", "Name Diam MassDen EA BA/-zeta Can Cat Cdn Cdt", types, "NTypes"),
            *_section("CONNECTION PROPERTIES", "Node Type X Y Z M V FX FY FZ CdA CA", nodes, "NConnects"),
            *_section("LINE PROPERTIES", "Line Type UnstrLen NumSegs Anch Fair Flags", spans, "NLines"),
            *end,
        ]
    else:
        types = [(*row, 0, 0, 0, 0, 0) for row in types]
        nodes = [
            (i, kind, *(f"#{x}" for x in rest[:3]), *rest[3:], 0, 0, 0)
            if kind == "connect"
            else (i, kind, *rest, "#", "#", "#")
            for i, kind, *rest in nodes
        ]
        spans = [(i, kind, length, a, b, "tension_fair") for i, kind, a, b, length in spans]
        text = [
            *_section("LINE DICTIONARY", "LineType Diam MassDenInAir EA CB CIntDamp Ca Cdn Cdt", types),
            *_section("NODE PROPERTIES", "Node Type X Y Z M B FX FY FZ", nodes),
            *_section("LINE PROPERTIES", "Line LineType UnstrLen NodeAnch NodeFair Flags", spans),
            *_section("SOLVER OPTIONS", "Option", [("repeat", 240, 120)]),
        ]
    return "\n".join(text) + "\n"


class MooringFile:
    """A mooring file in the spar's water, and what is made of it."""

    water = Water(depth=320)

    def __init__(self, folder):
        self.path, self._fst = folder / "lines.dat", folder / "main.fst"

    def write(self, text, program="MoorDyn 2"):
        module = {"MAP": 1, "FEAMooring": 2}.get(program, 3)
        self._fst.write_text(f'{module} CompMooring\n"lines.dat" MooringFile\n')
        self.path.write_text(text)
        return self

    def fst(self):
        return KeywordFile(self._fst)

    def drafts(self, omissions=None):
        return read_lines(self.fst(), dict(self.water), omissions or Omissions())

    def named(self):
        """Return what the reader says that it leaves out or doubts."""
        self.drafts(omissions := Omissions())
        return "\n".join([*omissions.major, *omissions.minor])

    def lines(self):
        return {name: MooringLine(**draft) for name, draft in self.drafts().items()}

    def mooring(self):
        return Mooring([reduce_line(line, self.water, name) for name, line in self.lines().items()])

    def model(self):
        """Return the bundled spar on these lines."""
        return build_model(read_turbine("nrel5mw-spar", {"platform.lines": self.drafts()}))
