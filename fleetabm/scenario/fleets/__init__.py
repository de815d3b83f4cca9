"""The schema of fleets: their vessels, gear and decisions."""
