"""Lines of several segments and bridles, against their equilibrium, MoorPy and the plain line."""

import math

import numpy as np
import pytest
from moorings import ANCHOR, FAIRLEAD, LAYOUTS, TYPES, MooringFile, free, mooring_text, three_arms

import tuner
from windtuner_sim.common.errors import InputError, ModelWarning
from windtuner_sim.common.physics import GRAVITY
from windtuner_sim.files.turbine_file import read_turbine, turbine_text
from windtuner_sim.kernel.offshore.bridle import leg_pull
from windtuner_sim.linear.plant import airless_plant
from windtuner_sim.linear.system import continuous
from windtuner_sim.turbine.model import build_model
from windtuner_sim.turbine.offshore.catenary import Catenary, Stretch
from windtuner_sim.turbine.offshore.mooring_line import ReducedLeg, Vector

REST = np.zeros(6)


@pytest.fixture
def file(tmp_path):
    return MooringFile(tmp_path)


@pytest.mark.parametrize("seed", range(24))
def test_every_piece_of_a_line_is_in_balance_and_the_seabed_only_pushes(seed):
    """These conditions have one solution, as the line's energy is convex. Buoys make arches on the seabed."""
    chance = np.random.default_rng(seed)
    segments = [
        Stretch(
            float(chance.integers(100, 250)),
            chance.choice([1500, 700, 100, -300], p=[0.4, 0.3, 0.15, 0.15]),
            10 ** chance.uniform(8, 9.5),
            chance.choice([0, 1e5, -6e4]) * (k > 0),
        )
        for k in range(5)
    ]
    line, rise = Catenary(tuple(segments), chance.choice([0, 0, 15])), chance.uniform(60, 200)
    length = sum(each.length for each in segments)
    span = math.sqrt(length**2 - rise**2) * chance.uniform(0.94, 1.0)
    forces = line.forces([span], rise)
    (horizontal, vertical), places = forces[0], line.shape(forces, np.arange(length + 1))[0]
    # The forces are interpolated, also across the kink where a weight lifts off the seabed.
    assert [places[0], places[-1]] == pytest.approx([0, span + 1j * rise], rel=1e-3)

    steps, heights = np.diff(places), places.imag + line.anchor_height  # pieces of 1 m
    _, weights, stiffnesses, _ = np.repeat(segments, [int(each.length) for each in segments], axis=0).T
    lifts, loads = horizontal * steps.imag / steps.real, (weights[1:] + weights[:-1]) / 2
    loads[np.cumsum([int(each.length) for each in segments[:-1]]) - 1] += [each.load for each in segments[1:]]
    assert abs(steps) == pytest.approx(1 + np.hypot(horizontal, lifts) / stiffnesses, abs=1e-4)
    assert lifts[-1] + weights[-1] / 2 == pytest.approx(vertical, abs=10)
    pushes = loads - np.diff(lifts)
    assert heights.min() > -1e-3 and pushes.min() > -10
    assert abs(pushes[heights[1:-1] > 0.05]).max() < 10


@pytest.mark.parametrize("chord", [59.5, 59.95, 60.0, 60.1])
def test_a_bridles_leg_pulls_as_a_catenary_does(chord):
    weight, stiffness, slope = 700.0, 3.8e8, 0.5
    x, z = chord * math.cos(slope), chord * math.sin(slope)
    h, v = Catenary((Stretch(60, weight, stiffness),), anchor_height=100).forces(x, z)
    leg = ReducedLeg(
        Vector(x, 0, z), 60, stiffness / 60, 60 * weight, np.cbrt((60 * weight) ** 2 * stiffness / 24)
    )
    assert leg_pull(leg, (0, 0, 0), (0, 0, 1))[2] == pytest.approx(math.hypot(h, v - 30 * weight), rel=0.02)


# MoorPy spreads a clump weight's contact with the seabed over 2 m of height.
@pytest.mark.parametrize("layout", [name for name in LAYOUTS if "seabed" not in name])
def test_the_loads_and_tensions_are_moorpys(file, layout):
    moorpy = pytest.importorskip("moorpy")
    system = moorpy.System(depth=320, rho=1025, g=GRAVITY)
    system.addBody(-1, REST)
    for name, (diameter, mass, stiffness) in TYPES.items():
        weight = GRAVITY * (mass - 1025 * math.pi / 4 * diameter**2)
        system.lineTypes[name] = {"name": name, "d_vol": diameter, "m": mass, "EA": stiffness, "w": weight}
    (hull,), (points, lines) = system.bodyList, three_arms(*LAYOUTS[layout])
    for number, (kind, *values) in enumerate(points, start=1):
        system.addPoint(int(kind != "free"), np.array(values[:3], float), *values[3:])
        if kind == "vessel":
            hull.attachPoint(number, values[:3])
    for kind, a, b, length in lines:
        system.addLine(length, kind, pointA=a, pointB=b)
    system.initialize()
    mooring = file.write(mooring_text(layout)).mooring()
    # In the second, a leg of each bridle is slack.
    for offset, acting in (
        ([0, 0, 0, 0, 0, 0.01], [2, 5]),
        ([0, 0, 0, 0, 0, 0.15], [2, 5]),
        ([20, 3, -1, 0, 0.08, 0], range(6)),
    ):
        hull.setPosition(np.array(offset, float))
        system.solveEquilibrium(tol=1e-4, maxIter=2000)
        tops = [
            line.TB * (points[b - 1][0] == "vessel")
            for line, (*_, b, _) in zip(system.lineList, lines, strict=True)
        ]
        assert mooring.tensions(np.array(offset)) == pytest.approx(
            np.reshape(tops, (3, -1)).max(axis=1), rel=0.01
        )
        assert mooring.load(np.array(offset))[acting] == pytest.approx(
            hull.getForces(lines_only=True)[acting], rel=0.01
        )


def test_lines_split_in_halves_give_the_same_tables_and_mean_offset(file):
    whole, halves = (file.write(mooring_text(name)).model() for name in ("plain", "halves"))
    assert halves.layout == whole.layout
    assert abs(halves.mooring_table - whole.mooring_table).max() <= 0.001 * whole.mooring_table.max()
    assert halves.mean_position(11, 1.2, 0) == pytest.approx(
        whole.mean_position(11, 1.2, 0), rel=1e-4, abs=1e-6
    )
    assert halves.offshore.body.mooring.mass == pytest.approx(
        whole.offshore.body.mooring.mass, rel=1e-3, abs=100
    )


def test_a_level_line_in_mid_water_is_a_spring():
    rope = {"length": 200, "mass": 8.05, "diameter": 0.1, "stiffness": 2e7, "anchor_height": 250}
    lines = {
        name: rope | {"fairlead": [5 * x, 5 * y, -70], "anchor": [225 * x, 225 * y]}
        for name, (x, y) in {"a": (1, 0), "b": (0, 1), "c": (-1, 0), "d": (0, -1)}.items()
    }
    changes = {"platform.lines": lines, "platform.mass": 7.63e6}
    mooring = build_model(read_turbine("nrel5mw-spar", changes)).offshore.body.mooring
    assert mooring.tensions(REST) == pytest.approx([2e6] * 4, rel=1e-3)
    assert mooring.stiffness(REST)[0, 0] == pytest.approx(2 * 2e7 / 200 + 2 * 2e6 / 220, rel=1e-3)


@pytest.mark.slow
def test_a_bridle_holds_the_linear_model_in_yaw(file):
    file.write(mooring_text("bridle"))
    turbine = read_turbine(
        "nrel5mw-spar", {"platform.lines": file.drafts(), "platform.added_stiffness": None}
    )
    model = build_model(turbine)
    body, plant = model.offshore.body, airless_plant(model)
    poles = continuous(np.linalg.eigvals(plant.a), plant.dt)
    stiffness = body.mooring.stiffness(body.coordinates.base @ model.mean_position(0.5, 0, 0))[5, 5]
    assert stiffness == pytest.approx(98e6, rel=0.05)  # MoorPy's. Lines without a bridle have 11.6e6
    natural = math.sqrt(stiffness / body.coordinates.mass[5, 5])
    assert min(abs(abs(poles[poles.imag > 0.1]) / natural - 1)) < 0.03


@pytest.mark.slow
@pytest.mark.parametrize("leg", [15, 200])
def test_a_bridles_junction_keeps_its_balance_in_the_time_loop(file, tmp_path, leg):
    lines = [("chain", 1, 2, 904 - leg), ("chain", 2, 3, leg), ("chain", 2, 4, leg)]
    file.write(mooring_text((LAYOUTS["bridle"][0], lines)))
    turbine = read_turbine("nrel5mw-spar", {"platform.lines": file.drafts()})
    body = build_model(turbine).offshore.body
    (tmp_path / "spar.yaml").write_text(turbine_text(turbine))
    overrides = {"turbine": str(tmp_path / "spar.yaml"), "sea.significant_height": 3, "sea.heading": "30 deg"}
    series = tuner.simulate("nrel5mw-spar", wind_speed=13, overrides=overrides | {"wind.duration": 60})
    motions = np.transpose(
        [series[f"Ptfm{name}"] for name in ("Surge", "Sway", "Heave", "Roll", "Pitch", "Yaw")]
    )
    for step in range(0, len(motions), len(motions) // 12):
        static = body.mooring.tensions(np.append(motions[step, :3], np.radians(motions[step, 3:])))
        assert [series[f"FAIRTEN{line}"][step] for line in (1, 2, 3)] == pytest.approx(static, rel=0.02)


def each_line(**values):
    return {f"platform.lines.line_{n}.{key}": value for n in (1, 2, 3) for key, value in values.items()}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (each_line(mass=77, stiffness=7066), "does not hold the floater: a thrust of 916 kN moves it"),
        (each_line(length=1050), "does not hold the floater"),
        (each_line(mass=7000), "balance at a heave of -.*no floater's place of rest"),
        ({"platform.lines.line_1.length": 1060}, "balance at an offset of .*no floater's place of rest"),
        ({"platform.centre_of_mass": [7, 0, -89.9]}, "balance at a tilt of .*no floater's place of rest"),
        ({"platform.added_load": [0, 0, 0, 0, 0, 5e7]}, "balance at a yaw of .*no floater's place of rest"),
    ],
)
def test_an_absurd_equilibrium_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        build_model(read_turbine("nrel5mw-spar", changes))


def test_a_lopsided_mooring_is_named():
    with pytest.warns(ModelWarning, match="balance at an offset of"):
        build_model(read_turbine("nrel5mw-spar", {"platform.lines.line_1.length": 920}))


def test_a_buoy_that_would_rise_out_of_the_water_is_named(file):
    points = [ANCHOR, free(230, 0, volume=150), FAIRLEAD]
    with pytest.warns(ModelWarning, match="above the water"):
        file.write(mooring_text((points, [("chain", 1, 2, 750), ("chain", 2, 3, 250)]))).mooring()
