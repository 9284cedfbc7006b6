"""How any outcome is shown: as an offline page with plots to explore, or in a notebook."""
