"""The three sources of a step's trips: agents, shares and prescribed effort."""
