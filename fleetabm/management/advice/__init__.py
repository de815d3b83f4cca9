"""From observed data to advice. Only `observation` and `reporting` touch the true state."""
