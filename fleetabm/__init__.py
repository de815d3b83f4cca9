"""Fishing vessels that choose, on stocks that respond."""
