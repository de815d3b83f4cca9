"""Zones, distances and overlap."""
