"""Curious AWESOME, which is not told the payoffs."""
