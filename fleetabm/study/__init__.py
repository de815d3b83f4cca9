"""From a logbook to a scenario: fit, validate, condition."""
