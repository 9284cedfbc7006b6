"""Studies that run many tunings: sweeps, trade-offs, the step study and the reproduction of the paper."""
