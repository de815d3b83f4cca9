"""Costs and accounts. Knows nothing of agents."""
