"""Logit models. Knows nothing of fish."""
