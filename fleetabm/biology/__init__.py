"""Stocks. Knows nothing of agents."""
