"""Regimes x replicates, the result folder and the comparison."""
