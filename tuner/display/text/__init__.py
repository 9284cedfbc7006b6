"""Results in words and text tables."""
