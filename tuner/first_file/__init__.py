"""A first DISCON.IN for a turbine that has none."""
