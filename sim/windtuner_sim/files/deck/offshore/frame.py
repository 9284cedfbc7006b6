"""A jacket or a tripod: SubDyn's frame of tubes, condensed to the tower's base (Guyan, 1965; eq. O3)."""

import math
from typing import Any

import numpy as np

from windtuner_sim.common.arrays import Array
from windtuner_sim.files.deck.keywords import KeywordFile
from windtuner_sim.files.deck.offshore.columns import (
    BEAMS,
    INTERFACES,
    MASSES,
    NODES,
    REACTIONS,
    TUBES,
    table_rows,
)
from windtuner_sim.files.deck.offshore.hydrodyn import SHARES, Cylinder
from windtuner_sim.files.deck.offshore.tubes import Tube, held, soil_stiffness, tube_at
from windtuner_sim.files.deck.rows import Row, by_number
from windtuner_sim.files.omissions import Omissions
from windtuner_sim.turbine.blade import interpolation_weights
from windtuner_sim.turbine.coordinates import motion_at

_STATIONS = 41
_MOST_JOINTS = 400
_TIMOSHENKO = 3  # FEMMod
_STUB = 0.02  # of its radius of gyration, the length below which a member only joins two others


def _beam_stiffness(tube: Tube, span: Array, has_shear: bool) -> Array:
    """Return the 12 × 12 stiffness of a uniform tube, for six motions of each end in the frame's axes."""
    length = float(np.linalg.norm(span))
    axis = span / length
    along, turn = np.outer(axis, axis), np.cross(np.eye(3), axis)
    across, bending = np.eye(3) - along, tube.young * tube.inertia
    # Without shear a stub is so stiff that its rounding errors change the frame's stiffness by percents.
    has_shear |= length < _STUB * math.sqrt(tube.inertia / tube.area)
    sideways = length**3 / (3 * bending) + has_shear * length / (tube.shear * tube.shear_area)
    coupling = length**2 / (2 * bending) * turn
    # The flexibility of its end, with its start clamped.
    flexibility = np.block(
        [
            [length / (tube.young * tube.area) * along + sideways * across, -coupling],
            [coupling, length / (2 * tube.shear * tube.inertia) * along + length / bending * across],
        ]
    )
    strain = np.hstack([-motion_at(span), np.eye(6)])
    return np.asarray(strain.T @ np.linalg.solve(flexibility, strain))


class _Frame:
    """The joints, and the tubes between them."""

    def __init__(self, file: KeywordFile) -> None:
        self.file, self.joints = file, by_number(table_rows(file, NODES))
        if len(self.joints) > _MOST_JOINTS:
            file.refuse("NJoints", f"but the model's frame has at most {_MOST_JOINTS}")
        self._numbers = {joint: number for number, joint in enumerate(self.joints.values())}
        self.places = np.array(
            [[joint.number(f"Joint{axis}ss") for axis in "XYZ"] for joint in self._numbers]
        )
        sections = by_number(table_rows(file, TUBES))
        self.beams: list[tuple[int, int, Tube]] = []
        for row in table_rows(file, BEAMS):
            start, end = self.at(row, "MJointID1"), self.at(row, "MJointID2")
            if not math.dist(self.places[start], self.places[end]):
                row.refuse("the member's joints are at one place")
            mean = np.mean([tube_at(row, each, sections) for each in (1, 2)], axis=0)
            self.beams.append((start, end, Tube(*mean)))

    def at(self, row: Row, column: str) -> int:
        """Return the place among the joints of the one that a column names."""
        return self._numbers[row.linked(column, self.joints)]

    def condensed(self, top: float) -> tuple[Array, Array]:
        """Return the stiffness at the tower's base, and the motion [joint, 6, 6] per motion of that."""
        count, has_shear = len(self.places), self.file.integer("FEMMod") == _TIMOSHENKO
        stiffness, motions = np.zeros((6 * count, 6 * count)), np.zeros((count, 6, 6))
        is_free, own = np.ones((count, 6), bool), np.arange(6 * count).reshape(count, 6)
        for start, end, tube in self.beams:
            ends = own[[start, end]].ravel()
            stiffness[np.ix_(ends, ends)] += _beam_stiffness(
                tube, self.places[end] - self.places[start], has_shear
            )
        for row in table_rows(self.file, REACTIONS):
            joint = self.at(row, "RJointID")
            is_free[joint] = ~held(row)
            stiffness[np.ix_(own[joint], own[joint])] += soil_stiffness(self.file, row)
        for joint in (self.at(row, "IJointID") for row in table_rows(self.file, INTERFACES)):
            is_free[joint], motions[joint] = False, motion_at(self.places[joint] - [0, 0, top])
        free, shapes = is_free.ravel(), motions.reshape(-1, 6)
        inner = stiffness[np.ix_(free, free)]
        if (loose := np.diag(inner) <= 0).any():
            joint = np.flatnonzero(free)[np.argmax(loose)] // 6
            list(self._numbers)[joint].refuse("no member meets this joint")
        try:
            shapes[free] = np.linalg.solve(inner, -stiffness[free] @ shapes)
        except np.linalg.LinAlgError:
            self.file.refuse("NMembers", "but some of the members are held by nothing. Join them to the rest")
        return shapes.T @ stiffness @ shapes, motions


def _spread(levels: Array, amounts: Array, heights: Array) -> Array:
    """Return what lies at these levels as an amount per height, at the even `heights`, with the same sum."""
    widths = (heights[1] - heights[0]) * np.r_[0.5, np.ones(len(heights) - 2), 0.5]
    return np.asarray(amounts @ interpolation_weights(levels, heights) / widths)


def _in_the_water(cylinders: list[Cylinder], heights: Array) -> dict[str, Any]:
    """Return the one upright cylinder that the flow along x loads as it does all the members."""
    volume, added, drag, flooded = np.zeros((4, len(heights)))
    for cylinder in cylinders:
        places, volumes = cylinder.pieces(cylinder.diameters)
        levels, across = places[:, 2], 1 - cylinder.outward(0)[0] ** 2
        areas = 4 * volumes / math.pi / np.interp(SHARES, [0, 1], cylinder.diameters)
        own = _spread(levels, across * volumes * (levels >= heights[0]), heights)
        volume, added = volume + own, added + cylinder.coefficients["Ca"] * own
        drag += cylinder.coefficients["Cd"] * _spread(
            levels, across**1.5 * areas * (levels >= heights[0]), heights
        )
        if cylinder.fill:
            level, density = cylinder.fill
            inside = (levels >= heights[0]) & (levels <= (level if level < 0 else math.inf))
            flooded += _spread(levels, density * cylinder.pieces(cylinder.bores)[1] * inside, heights)
    diameters, wet = np.maximum(np.sqrt(4 * volume / math.pi), 0.01), heights <= 0
    near = np.exp(heights / 10) * wet  # the waves' drag is greatest near the surface
    return {
        "diameter": diameters.tolist(),
        "drag": float(drag @ near / (diameters @ near)),
        "added_mass": float(added[wet].sum() / (volume[wet].sum() or 1.0)),
        **({"flooded_mass": flooded.tolist()} if flooded.any() else {}),
    }


def read_frame(
    file: KeywordFile, cylinders: list[Cylinder], seabed: float, top: float, omissions: Omissions
) -> dict[str, Any]:
    """Return the keys of a `monopile` that stands for the frame, from the seabed to the tower's base [m]."""
    frame, heights = _Frame(file), np.linspace(seabed, top, _STATIONS)
    stiffness, motions = frame.condensed(top)
    if not np.linalg.eigvalsh(stiffness)[0] > 1e-12 * stiffness.max():
        file.refuse(
            "NReact", "but those joints and NInterf's do not hold the tower. Check them and the members"
        )
    # Forces at the tower's base leave its other motions free.
    flexibility, fore_aft = np.linalg.inv(stiffness), np.ix_([0, 4], [0, 4])
    plane = np.linalg.inv(flexibility[fore_aft])
    joints = np.column_stack([frame.places[:, 2], motions[:, 0] @ flexibility[:, [0, 4]] @ plane])
    pieces, masses = [], []
    for start, end, tube in frame.beams:
        pieces.append(joints[start] + np.outer(SHARES, joints[end] - joints[start]))
        whole = tube.density * tube.area * math.dist(*frame.places[[start, end]])
        masses.append(np.full(len(SHARES), whole / len(SHARES)))
    for row in table_rows(file, MASSES):
        pieces.append(joints[[frame.at(row, "CMJointID")]] + [row.number("MCGZ", 0), 0, 0])
        masses.append(np.array([row.number("JMass")]))
    levels, per_shift, per_slope = np.vstack(pieces).T
    weights = np.concatenate(masses) * (levels >= seabed)
    mass = _spread(levels, weights, heights)
    # Where no member reaches, the rigid transition piece does.
    shapes = [
        np.where(
            (mass > 0) & (heights < top), _spread(levels, weights * own, heights) / (mass + 1e-30), rigid
        )
        for own, rigid in ((per_shift, 1), (per_slope, heights - top))
    ]
    sideways = np.diag(flexibility)[[1, 3]] / np.diag(flexibility)[[0, 4]]
    omissions.leave_out(
        {
            "the frame's own modes, and the waves' phase and vertical loads across it": True,
            "the frame's other stiffness sideways": abs(sideways - 1).max() > 0.05,
        }
    )
    return {
        "height": heights.tolist(),
        "mass": np.maximum(mass, 1e-3).tolist(),
        **_in_the_water(cylinders, heights),
        "frame": {
            "top": {"lateral": plane[0, 0], "rotational": plane[1, 1], "coupling": plane[0, 1]},
            "per_shift": shapes[0].tolist(),
            "per_slope": shapes[1].tolist(),
        },
    }
