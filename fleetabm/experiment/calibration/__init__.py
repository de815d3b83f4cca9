"""Fitting a scenario to what was observed (TEMAS CAL-1 to 10)."""
