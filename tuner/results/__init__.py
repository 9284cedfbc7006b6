"""Results as data: the typed summaries, the tables and the result file."""
