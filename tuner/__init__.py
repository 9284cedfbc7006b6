"""Tune wind-turbine controllers."""
