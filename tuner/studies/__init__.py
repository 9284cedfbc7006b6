"""The public functions that run a case: `simulate`, `evaluate`, `tune`, `modes` and the other studies."""
