"""Loads from any time series: statistics, fatigue, extremes, pitch duty and energy."""
