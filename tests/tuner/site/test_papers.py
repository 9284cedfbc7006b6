"""The papers' values, and those of an independent implementation of the corrected equations."""

import re

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad
from scipy.stats import weibull_min

from tuner import InfeasibleError, site
from tuner.site import published
from tuner.site.case import load
from tuner.site.costs import Cost
from tuner.site.energy import Design, EnergyModel, performance, power_share
from tuner.site.grid_study import crossover, largest_ratings
from tuner.site.network import Grid
from windtuner_sim.common.physics import RPM

TURBINES = [
    Design(d, p * 1e3, v, h, n * RPM, b, c) for (d, p, v, h, n, b, c), _, _ in published.DESIGNS.values()
]
BARE_FRAME = {"frame_hardware": 0}  # the independent values leave it out; test_costs.py checks that term
OHMS = {
    "stator_resistance": 0.00708,
    "stator_reactance": 0.0762,
    "rotor_resistance": 0.00759,
    "rotor_reactance": 0.23289,
    "magnetising_reactance": 3.44979,
    "voltage": 660,
}


def network(**changes):
    return Grid(**{"voltage": 11e3, "short_circuit_power": 10e6, "x_over_r": 4} | changes)


# Every row of `reproduce site`, in order: how its quantity starts, its evidence, and + where it agrees.
ROWS = {
    "design": [
        ("AEP", "inferred", "+" * 10),
        ("Cost", "independent", "----++---+"),
        ("Cost", "fitted", "+" * 10),
        ("Gain", "independent", "-" * 6),
    ],
    "grid": [
        ("AEP [MWh]", "inferred", "+" * 14),
        ("Largest rating [kW], variable", "independent", "+"),
        ("Largest rating [kW], constant", "inferred", "-"),
        ("Crossover", "inferred", "+"),
        *[("AEP [GWh]", "inferred", "+"), ("Cost", "independent", "-")] * 2,
    ],
    "blade": [
        *[("Tip-speed", "independent", "+"), ("Cp", "independent", "+"), ("Rotor power", "inferred", "+")]
        * 3,
        ("AEP [kWh]", "inferred", "+" * 30),
        ("AEP of 8 against 9", "inferred", "--"),
        ("Change in", "inferred", "++++"),
    ],
    "budget": [("", "inferred", "+++"), ("", "independent", "-" * 6)],
}


def test_which_values_agree_and_which_of_them_are_independent():
    summary = site.reproduce().summary
    expected = [
        (paper, start, evidence, sign == "+")
        for paper, groups in ROWS.items()
        for start, evidence, signs in groups
        for sign in signs
    ]
    for row, (paper, start, evidence, agrees) in zip(summary["comparisons"], expected, strict=True):
        assert row["quantity"].startswith(start) and (row["paper"], row["evidence"]) == (paper, evidence), row
        assert (abs(row["ours"] / row["published"] - 1) * 100 <= row["tolerance_%"]) == agrees, row
        assert row["verdict"] == ("agrees" if agrees else "differs")
    assert [
        re.findall(r"(\d+ of \d+) independent.* (\d+ of \d+)", note) for note in summary["notes"][:4]
    ] == [
        [("3 of 16", "20 of 20")],
        [("1 of 3", "17 of 18")],
        [("6 of 6", "37 of 39")],
        [("0 of 6", "3 of 3")],
    ]


def test_energy_and_costs_of_the_ten_designs():
    wind = load("paper-design").site()
    found = [performance(turbine, wind, EnergyModel()) for turbine in TURBINES]
    energy = [1.3717, 1.2003, 2.2120, 3.3423, 4.5489, 1.1430, 1.7305, 1.3588, 1.3723, 1.3683]
    assert [f["aep_gwh"][0] for f in found] == approx(energy, abs=1e-4)
    costs = [0.310, 0.339, 0.561, 0.802, 1.026, 0.264, 0.387, 0.297, 0.307, 0.341]
    model = Cost(model="arbaoui", coefficients=BARE_FRAME)
    assert [model.total(turbine) / 1e6 for turbine in TURBINES] == approx(costs, rel=0.005)
    curve = found[0]["rated_wind_speed"], found[0]["rating_ratio"]
    assert 500 * power_share(np.array([8, 12, 25]), *curve) == approx([174.3, 414.1, 332.8], abs=0.06)
    scale, shape = wind.weibull(40.5)
    exact = quad(lambda v: power_share(v, *curve) * weibull_min.pdf(v, shape, scale=scale), 4, 25)[0]
    assert found[0]["capacity_factor"][0] == approx(exact, rel=1e-9)


def test_the_papers_grid():
    summary = site.design("paper-design", {"design.cost.coefficients": BARE_FRAME}).summary
    assert (summary["points"], summary["feasible"], summary["flagged"]["never_rated"]) == (
        91392,
        42625,
        28970,
    )
    assert list(summary["best"].values())[:7] == [60, 1400, 8, 55, 20, 2, "pitch"]
    assert summary["best"]["quality_index"] == approx(4.99, abs=0.005)
    assert len(summary["pareto"]) == 182
    assert all(row["control"] != "variable-speed" for row in summary["pareto"])


def test_grid_limits_constrain_the_design():
    grid = {"voltage": 11e3, "short_circuit_power": 10e6, "x_over_r": 4}
    designs = site.design("paper-design", {"grid": grid, "design.control": "variable-speed"}).tables[
        "designs"
    ]
    assert designs["rating_kw"].max() == 1400  # the slow limit is at 1464.5 kW


@pytest.mark.parametrize(
    ("changes", "slow", "flicker", "crossing"),
    [
        ({"reactive_ratio": 0.7}, 517, 529, 2.48),
        ({"generator": OHMS, "compensation": 0}, 515, 466, 2.12),
        ({"compensation": 0}, 577, 800, 2.66),
        ({}, 2050, 867, 4.36),
        ({"generator": "illustrative-2mw", "compensation": 0}, 930, 1068, 3.38),
        ({"generator": "illustrative-2mw"}, 2562, 1145, 4.46),
    ],
)
def test_constant_speed_limits(changes, slow, flicker, crossing):
    # 1 %: the independent values leave open at which load the generator's efficiency is taken.
    found = largest_ratings(network(**changes), "pitch")
    assert (found["slow"] / 1e3, found["flicker"] / 1e3) == approx((slow, flicker), rel=0.01)
    assert crossover(network(**changes)) == approx(crossing, rel=0.01)


def test_the_largest_rating_as_printed_may_connect():
    for ratio in (2, 3, 4):
        note = site.grid("paper-grid", {"grid.x_over_r": ratio}).summary["notes"][0]
        changes = {"grid.x_over_r": ratio, "grid.rating": re.search(r"[\d.]+ kW", note)[0]}
        assert not site.grid("paper-grid", changes).summary["rating_check"][0]["broken_limits"]


def test_the_notes_explain_a_scenario_out_of_order_and_every_flag_shown():
    study = site.design("example", {"design.standard.rating": "700 kW", "design.standard.diameter": 50})
    notes = " ".join(study.summary["notes"])
    assert study.summary["standard"]["outside_cost_model"] and "Flag C" in notes
    assert "3 blade count" in site.design("example").summary["notes"][-1]
    assert {"rating [kW]", "AEP [GWh]", "design wind speed [m/s]"} < set(next(study.listings())[1])


def test_variable_speed_limits_and_which_governs():
    assert network().voltage_ratio(1425e3, 0)[0] == approx(1.0245874, abs=1e-7)
    assert network().voltage_ratio(500e3, 360e3)[0] == approx(0.9748893, abs=1e-7)
    assert 100 * network().allowed_swing(np.array([1, 1.5])) == approx([0.628, 0.556], abs=0.001)
    for ratio, limit, kilowatts in [
        (1, "slow", 367),
        (1, "flicker", 424),
        (2.7, "slow", 821),
        (2.7, "flicker", 1127),
        (10, "flicker", 2350),
    ]:
        assert largest_ratings(network(x_over_r=ratio), "variable-speed")[limit] / 1e3 == approx(
            kilowatts, abs=2
        )
    rows = site.grid("paper-grid", {"grid.compensation": 1}).summary["against_x_over_r"]
    governing = {
        row["x_over_r"]: row["governing_limit"] for row in rows if row["turbine"] == "constant-speed"
    }
    assert (governing[1], governing[10]) == ("slow", "flicker")
    assert network(power_factor=0.8, reactive_power="supplied").absorbed(4, 4, "variable-speed")[0] == approx(
        -3
    )


def test_voltage_matches_pandapower():
    pp = pytest.importorskip("pandapower")
    random = np.random.default_rng(1)
    for ratio, p, q in random.uniform([0.5, 0.1, -0.5], [10, 2, 0.8], (5, 3)):
        net = pp.create_empty_network(sn_mva=10)
        source, turbine = pp.create_bus(net, 11), pp.create_bus(net, 11)
        pp.create_ext_grid(net, source)
        resistance = 11**2 / 10 / np.hypot(1, ratio)
        pp.create_line_from_parameters(net, source, turbine, 1, resistance, resistance * ratio, 0, 1)
        pp.create_sgen(net, turbine, p, -q)
        pp.runpp(net, numba=False, tolerance_mva=1e-11)
        assert network(x_over_r=ratio).voltage_ratio(p * 1e6, q * 1e6)[0] == approx(
            net.res_bus.vm_pu[turbine], abs=1e-9
        )


@pytest.mark.parametrize(
    ("changes", "size"),
    [
        ({}, (59.33, 108.24, 294.9)),
        ({"max_hub_height": 80}, (62.91, 80, 291.3)),
        (
            {"cost.model": "fingersh-advanced", "cost.coefficients": BARE_FRAME | {"platform": 0}},
            (64.23, 165.60, 414.8),
        ),
        ({"cost.coefficients": {"frame": 9.489, "frame_exponent": 1.953}}, (58.46, 113.62, 292.4)),
        ({"cost.model": "paper-printed"}, (53.857, 29.928, 139.87)),
        ({"cost.model": "paper-printed", "cost.coefficients.tower": 0.317}, (79.06, 83.27, 467.6)),
    ],
)
def test_budget_optima(changes, size):
    best = site.budget("paper-budget", {f"budget.{key}": value for key, value in changes.items()}).summary[
        "best"
    ]
    assert (best["diameter_m"], best["hub_height_m"], best["wind_power_kw"]) == approx(size, rel=1e-3)
    assert best["outside_cost_model"] == (changes.get("cost.model") == "fingersh-advanced")


def test_budget_aep_matches_quadrature():
    best = site.budget("paper-budget", {"budget.objective": "aep"}).summary["best"]
    scale = 4 * (best["hub_height_m"] / 10) ** 0.143 * 2 / np.sqrt(np.pi)
    flux = quad(lambda v: min(0.6 * 0.45 * v**3, 350) * weibull_min.pdf(v, 2, scale=scale), 4, 25)[0]
    assert best["aep_gwh"] == approx(flux * np.pi / 4 * best["diameter_m"] ** 2 * 8760e-9, rel=1e-6)
    with pytest.raises(InfeasibleError, match="min_diameter"):
        site.budget("paper-budget", {"budget.amount": 1000})
