"""Default bounds and steps come from a setting's own declaration."""

import pytest

import tuner
from tuner.plan.designs import design_axes
from windtuner_controllers.classical.law import CLASSICAL

LAW = """
from typing import Annotated
from tuner import Fields, SearchRange

class Settings(Fields):
    zeta: float
    restart: float
    corner: Annotated[float, SearchRange(0.5, 2, step=0.1)]
    rated_speed: float

class State(Fields):
    unused: float

def start(settings, state, sensors, commands, dt):
    pass

step = start
"""


def factors(case):
    return {axis.name: (axis.lower / axis.start, axis.upper / axis.start) for axis in design_axes(case)}


def test_the_end_of_a_name_does_not_choose_its_bounds(tmp_path):
    (tmp_path / "law.py").write_text(LAW, encoding="utf-8")
    controller = {"law": str(tmp_path / "law.py"), "settings": {"zeta": 0.7, "restart": 2, "corner": 3}}
    expected = {"zeta": (1 / 30, 5), "restart": (1 / 30, 5), "corner": (0.5, 2), "rated_speed": (0.9, 1.1)}
    variables = {"variables": [f"settings.{name}" for name in expected]}
    case = tuner.load_case({"turbine": "nrel5mw", "controller": controller, "optimiser": variables})
    assert list(factors(case).values()) == [pytest.approx(pair) for pair in expected.values()]
    assert design_axes(case)[2].usual_step == 0.1


@pytest.mark.parametrize(
    ("name", "bounds", "step"),
    [
        ("pitch_kp", (1 / 30, 5), 0.15),
        ("torque_ki", (1 / 30, 5), 0.6),
        ("eta", (0.6, 1.1), 0.2),
        ("pitch_frequency", (1 / 3, 3), 0.2),
        ("drivetrain_damper.frequency", (1 / 3, 3), 0.2),
        ("notch.depth", (0.01, 1), 0.2),
    ],
)
def test_the_classical_laws_bounds(name, bounds, step):
    case = tuner.load_case("nrel5mw-advanced", {"optimiser.variables": [name]})
    assert factors(case)[name] == pytest.approx(bounds)
    assert design_axes(case)[0].usual_step == step


def test_the_block_and_the_law_declare_the_same_settings():
    parts = [name for name, slot in CLASSICAL.settings.slots.items() if slot.kind]
    case = tuner.load_case("nrel5mw", {f"controller.{part}": {} for part in parts})
    assert sorted(case.controller.parameters()) == sorted(CLASSICAL.settings.names())
