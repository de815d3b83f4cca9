"""The schema of regimes, and of each kind of rule."""
