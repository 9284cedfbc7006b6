import numpy as np
import pytest

import tuner
from windtuner_sim.linear import plant


@pytest.mark.parametrize("forgotten", ["far_wake", "root_moment.normal", "pitch_rate"])
def test_a_state_that_is_not_declared_is_refused_by_name(monkeypatch, forgotten):
    declared = plant._carried
    monkeypatch.setattr(
        plant, "_carried", lambda *key: (s for s in declared(*key) if not s[0].endswith(forgotten))
    )
    monkeypatch.setattr(plant, "_places", plant._places.__wrapped__)
    with pytest.raises(TypeError, match=rf"a step reads blades\.0\.\S*{forgotten}.* Mark them Carried"):
        plant.airless_plant(tuner.load_case("nrel5mw").model)


def test_every_degree_of_freedom_reaches_the_linear_model():
    model = tuner.load_case("nrel5mw").model
    states = plant.running_plant(model, 14.0, 1.267, 0.15).states
    for dof in model.layout.places().values():
        assert any(state.endswith(f"{dof.name}.velocity") for state in states), dof.name


@pytest.mark.slow
@pytest.mark.parametrize(
    ("lag", "value"), [("demand_filter", 0.3), ("demand_delay", 0.03), ("demand_delay", 0.2)]
)
def test_a_lag_of_the_pitch_demand_has_its_closed_form(lag, value):
    frequency = 0.06  # [Hz] about where the pitch loop crosses over

    def pitch_response(changes):
        model = tuner.load_case("nrel5mw", {"turbine_changes.actuator": changes}).model
        system = plant.running_plant(model, 14.0, 1.267, 0.15)
        z = np.exp(2j * np.pi * frequency * system.dt)
        response = system.c @ np.linalg.solve(z * np.eye(len(system.a)) - system.a, system.b)
        return response[plant.OUTPUTS.index("blades.0.pitch"), plant.INPUTS.index("blades.0.pitch")]

    expected = (
        1 / (1 + 1j * frequency / value)
        if lag == "demand_filter"
        else np.exp(-2j * np.pi * frequency * value)
    )
    assert pitch_response({lag: value}) / pitch_response({}) == pytest.approx(expected, abs=1e-4)
