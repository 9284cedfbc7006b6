"""The search for a better tuning, and the proof that it holds."""
