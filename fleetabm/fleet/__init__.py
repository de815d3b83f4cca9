"""Vessels, what they know and what they decide."""
