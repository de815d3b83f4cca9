"""Gear on fish: what effort catches, keeps and earns. Knows nothing of agents."""
