"""The words and units that head the columns of the site studies, and label their plots."""

# A name that is missing here is a count, a ratio or a text that its own words describe.
_HEADINGS = {
    # The wind
    "height_m": "height [m]",
    "wind_speed": "wind speed [m/s]",
    "mean_speed": "mean wind speed [m/s]",
    "scale": "Weibull scale [m/s]",
    "shape": "Weibull shape",
    "step_s": "time step [s]",
    "coverage": "share with a valid reading",
    "unit": "unit in the file",
    "valid": "valid readings",
    "invalid": "invalid readings",
    "hours": "length [h]",
    # Turbines
    "diameter_m": "diameter [m]",
    "hub_height_m": "hub height [m]",
    "rating_kw": "rating [kW]",
    "design_wind_speed": "design wind speed [m/s]",
    "rated_wind_speed": "rated wind speed [m/s]",
    "rotor_speed_rpm": "rotor speed [rpm]",
    "aep_gwh": "AEP [GWh]",
    "aep_kwh": "AEP [kWh]",
    "wind_power_kw": "power in the wind [kW]",
    "cost": "cost [{currency}]",
    "budget": "budget [{currency}]",
    "quality_index": "quality index [GWh a year per million]",
    "relevance": "index over the standard's",
    "outside_cost_model": "outside the cost model's range",
    # The grid
    "x_over_r": "X/R",
    "largest_rating_kw": "largest rating [kW]",
    "least_short_circuit_ratio": "least short-circuit ratio",
    "slow_limit_kw": "slow limit [kW]",
    "flicker_limit_kw": "flicker limit [kW]",
    "stability_limit_kw": "stability limit [kW]",
    "reactive_power_kvar": "reactive power absorbed [kvar]",
    "voltage_kv": "voltage [kV]",
    "voltage_change": "voltage change [pu]",
    "flicker_ratio": "flicker over its limit",
    # Blades
    "tip_speed_ratio": "tip-speed ratio",
    "cp": "power coefficient, by BEM",
    "design_angle_deg": "design angle of attack [deg]",
    "radius_m": "radius [m]",
    "chord_m": "chord [m]",
    "mean_chord_m": "mean chord [m]",
    "twist_deg": "twist [deg]",
    "root_twist_deg": "root twist [deg]",
    "power_kw": "generator power [kW]",
    "torque_nm": "rotor torque [N m]",
    "thrust_n": "thrust [N]",
    "max_power_kw": "peak power [kW]",
    "max_torque_nm": "peak torque [N m]",
    "max_thrust_n": "peak thrust [N]",
    # The papers
    "difference_%": "difference [%]",
    "tolerance_%": "tolerance [%]",
}


def heading(name: str, currency: str = "") -> str:
    """Return a column's name in words, with its unit. Costs are in `currency`."""
    return _HEADINGS.get(name, name.replace("_", " ")).format(currency=currency)


def axis_label(name: str) -> str:
    """Return the heading of a column as the label of an axis."""
    words = heading(name)
    return words[0].upper() + words[1:]
