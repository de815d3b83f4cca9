"""Quotas: who holds them, when they close a fishery, and what they lease for."""
