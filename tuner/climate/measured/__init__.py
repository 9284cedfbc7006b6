"""Measured wind, as loggers and reanalyses write it. `fit.read_measured` is the way in."""
